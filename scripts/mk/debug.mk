# SPDX-License-Identifier: GPL-2.0

.PHONY: test-debug test-debug-short

test-debug: ## Set up, build a kernel with KASAN and lockdep, and run every selftest, or TESTS, on it
	@scripts/test-debug $(TESTS)

test-debug-short: ## The same files in their short forms, within 45 minutes
	@scripts/test-debug --short $(TESTS)
