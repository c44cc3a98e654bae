# SPDX-License-Identifier: GPL-2.0
# Builds PROGRAM from the C files of its own folder and of this one, at any depth. It needs a C
# compiler, libc and libmnl. Any other library is in LIBS, with a header of it in NEEDS and
# its Debian package in PACKAGES.

VERSION := $(shell cat ../VERSION)
SOURCES := $(sort $(shell find . ../lib -name '*.c'))
HEADERS := $(shell find . ../lib ../include ../net/sched -name '*.h')

ifeq ($(origin CC),default)
CC := $(if $(CROSS_COMPILE),$(CROSS_COMPILE)gcc,cc)
endif
CFLAGS ?= -O2 -g
OWN_FLAGS := -std=gnu11 -Wall -Wextra -Wno-unused-parameter -D_GNU_SOURCE \
	-I. -I../lib -I../include -I../include/uapi -DARED_VERSION='"$(VERSION)"'

NEEDS += libmnl/libmnl.h
PACKAGES += libmnl-dev
HAS_HEADERS = $(CC) $(CPPFLAGS) $(CFLAGS) -E $(NEEDS:%=-include %) -xc /dev/null >/dev/null 2>&1
NO_HEADERS := $(PROGRAM) needs the headers $(NEEDS) (in Debian: apt-get install $(PACKAGES))

$(PROGRAM): $(SOURCES) $(HEADERS) ../VERSION Makefile ../lib/program.mk
	@$(HAS_HEADERS) || { echo '$(NO_HEADERS).' >&2; exit 2; }
	$(CC) $(OWN_FLAGS) $(CPPFLAGS) $(CFLAGS) $(LDFLAGS) -o $@ $(SOURCES) -lmnl $(LIBS)

.PHONY: if-possible clean

# The modules and the plugin are of use without it.
if-possible:
	@if $(HAS_HEADERS); then $(MAKE) --no-print-directory $(PROGRAM); \
	else echo '$(NO_HEADERS), and is left out.' >&2; fi

clean:
	rm -f $(PROGRAM)
