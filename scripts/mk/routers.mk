# SPDX-License-Identifier: GPL-2.0

.PHONY: test-routers

test-routers: ## Set up, and test on arm64, mipsel and big-endian MIPS under QEMU, or only on ROUTERS
	@scripts/test-routers $(ROUTERS)
