# SPDX-License-Identifier: GPL-2.0

.PHONY: test-debug

test-debug: ## Set up, build a kernel with KASAN and lockdep, and run every selftest, or TESTS, on it
	@scripts/test-debug $(TESTS)
