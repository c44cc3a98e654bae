# SPDX-License-Identifier: GPL-2.0
# Builds PROGRAM from the C files of its own folder and of this one, at any depth. It needs a C
# compiler, libc and libmnl.

VERSION := $(shell cat ../VERSION)
SOURCES := $(sort $(shell find . ../lib -name '*.c'))
HEADERS := $(shell find . ../lib ../include ../net/sched -name '*.h')

ifeq ($(origin CC),default)
CC := $(if $(CROSS_COMPILE),$(CROSS_COMPILE)gcc,cc)
endif
CFLAGS ?= -O2 -g
OWN_FLAGS := -std=gnu11 -Wall -Wextra -Wno-unused-parameter -D_GNU_SOURCE \
	-I. -I../lib -I../include -I../include/uapi -DARED_VERSION='"$(VERSION)"'

HAS_LIBMNL = $(CC) $(CPPFLAGS) $(CFLAGS) -E -include libmnl/libmnl.h -xc /dev/null >/dev/null 2>&1
NO_LIBMNL := $(PROGRAM) needs the headers of libmnl (in Debian: apt-get install libmnl-dev)

$(PROGRAM): $(SOURCES) $(HEADERS) ../VERSION Makefile ../lib/program.mk
	@$(HAS_LIBMNL) || { echo '$(NO_LIBMNL).' >&2; exit 2; }
	$(CC) $(OWN_FLAGS) $(CPPFLAGS) $(CFLAGS) $(LDFLAGS) -o $@ $(SOURCES) -lmnl $(LIBS)

.PHONY: if-possible clean

# The modules and the plugin are of use without it.
if-possible:
	@if $(HAS_LIBMNL); then $(MAKE) --no-print-directory $(PROGRAM); \
	else echo '$(NO_LIBMNL), and is left out.' >&2; fi

clean:
	rm -f $(PROGRAM)
