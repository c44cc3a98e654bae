# SPDX-License-Identifier: GPL-2.0

.PHONY: checker checker-if-possible clean-checker prometheus
.PHONY: install install-dkms uninstall deb dist test-package

all: checker-if-possible
tools: checker
clean: clean-checker
test test-debug test-debug-short: prometheus

# The two programs that need more than libc.
checker:
	$(MAKE) -C check
	$(MAKE) -C service

checker-if-possible:
	@$(MAKE) --no-print-directory -C check if-possible
	@$(MAKE) --no-print-directory -C service if-possible

clean-checker:
	$(MAKE) -C check clean
	$(MAKE) -C service clean

prometheus:
	@scripts/prometheus

install: modules plugin checker ## Install the modules for KDIR, and the tools; takes DESTDIR, PREFIX and TCDIR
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
	@selftests/package/run $(or $(KERNELS),$(USUAL_KERNELS))
