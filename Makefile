# SPDX-License-Identifier: GPL-2.0

VERSION := $(shell cat VERSION)
KDIR ?= /lib/modules/$(shell uname -r)/build
USUAL_KERNELS = $(shell scripts/kernel --usual)

.PHONY: all modules plugin tools unit test lint clean help

all: modules plugin ## Build the modules for KDIR (the running kernel) and the tc plugin

modules:
	@test -f '$(KDIR)/Makefile' || { \
		echo "No kernel headers in $(KDIR). Install them (in Debian:" \
		     "apt-get install linux-headers-$$(uname -r)), or give KDIR=." >&2; exit 2; }
	$(MAKE) -C '$(KDIR)' M='$(CURDIR)' modules

plugin:
	$(MAKE) -C tc-plugin

tools:
	$(MAKE) -C selftests tools

unit: ## Run the control laws' tests, which need no VM
	@$(MAKE) -s -C selftests unit

test: ## Set up, and run all but the long tests; the kernel's in VMs, with each of KERNELS
	@scripts/test $(or $(KERNELS),$(lastword $(USUAL_KERNELS)))

lint: ## Set up, and run checkpatch, sparse, W=1, shellcheck, flake8, mypy and mandoc
	@scripts/lint

clean: ## Remove what was built; the cached kernels stay
	$(MAKE) -C tc-plugin clean
	$(MAKE) -C selftests clean
	rm -rf build Module.symvers modules.order .module-common.o .*.cmd
	find net -type f \( -name '*.o' -o -name '*.ko' -o -name '*.mod' -o -name '*.mod.c' \
		-o -name '.*.cmd' -o -name '.*.d' -o -name modules.order \) -delete

help: ## List these targets
	@sed -n 's/^\([a-z-]*\):.*## \(.*\)/\1\t\2/p' $(MAKEFILE_LIST) | expand -t 18

include $(wildcard scripts/mk/*.mk)
