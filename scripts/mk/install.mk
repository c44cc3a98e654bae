# SPDX-License-Identifier: GPL-2.0

.PHONY: checker clean-checker install install-dkms uninstall deb dist test-package

all tools: checker
clean: clean-checker

checker:
	$(MAKE) -C check

clean-checker:
	$(MAKE) -C check clean

install: all ## Install the modules for KDIR, and the tools; takes DESTDIR, PREFIX and TCDIR
	@scripts/install tools modules

install-dkms: plugin checker ## The same through DKMS, which rebuilds the modules for each new kernel
	@scripts/install tools dkms

uninstall: ## Remove what install and install-dkms put in place
	@scripts/uninstall

deb: ## Set up, and build the Debian packages ared-dkms and ared-tools
	@scripts/deb

dist: ## Pack the last commit as a source tarball
	@mkdir -p build
	git archive --prefix=ared-$(VERSION)/ -o build/ared-$(VERSION).tar.gz HEAD

test-package: ## Set up, and install, use and purge the packages in a clean Debian, in a VM
	@selftests/package/run $(KERNELS)
