# SPDX-License-Identifier: GPL-2.0
# ared-check needs a C compiler and libc alone.

VERSION := $(shell cat ../VERSION)
SOURCES := $(sort $(wildcard *.c))

CFLAGS ?= -O2 -g
CHECK_FLAGS := -std=gnu11 -Wall -Wextra -Wno-unused-parameter -D_GNU_SOURCE \
	-I../include/uapi -DARED_VERSION='"$(VERSION)"'

ared-check: $(SOURCES) $(wildcard *.h) ../include/uapi/linux/pkt_sched_ared.h ../VERSION Makefile
	$(CC) $(CHECK_FLAGS) $(CPPFLAGS) $(CFLAGS) $(LDFLAGS) -o $@ $(SOURCES) -ldl

.PHONY: clean
clean:
	rm -f ared-check
