# SPDX-License-Identifier: GPL-2.0
# ared-check needs a C compiler, libc and libmnl.

VERSION := $(shell cat ../VERSION)
SOURCES := $(sort $(wildcard *.c))

ifeq ($(origin CC),default)
CC := $(if $(CROSS_COMPILE),$(CROSS_COMPILE)gcc,cc)
endif
CFLAGS ?= -O2 -g
CHECK_FLAGS := -std=gnu11 -Wall -Wextra -Wno-unused-parameter -D_GNU_SOURCE \
	-I../include -I../include/uapi -DARED_VERSION='"$(VERSION)"'

HAS_LIBMNL = $(CC) $(CPPFLAGS) $(CFLAGS) -E -include libmnl/libmnl.h -xc /dev/null >/dev/null 2>&1
NO_LIBMNL := ared-check needs the headers of libmnl (in Debian: apt-get install libmnl-dev)

ared-check: $(SOURCES) $(wildcard *.h) ../include/uapi/linux/pkt_sched_ared.h \
		../include/ared/kernels.h ../VERSION Makefile
	@$(HAS_LIBMNL) || { echo '$(NO_LIBMNL).' >&2; exit 2; }
	$(CC) $(CHECK_FLAGS) $(CPPFLAGS) $(CFLAGS) $(LDFLAGS) -o $@ $(SOURCES) -lmnl -ldl

.PHONY: if-possible clean

# The modules and the plugin are of use without it.
if-possible:
	@if $(HAS_LIBMNL); then $(MAKE) --no-print-directory ared-check; \
	else echo '$(NO_LIBMNL), and is left out.' >&2; fi

clean:
	rm -f ared-check
