# SPDX-License-Identifier: GPL-2.0
# q_ared.so needs a C compiler and libc alone.

VERSION := $(shell cat ../VERSION)
SOURCES := $(sort $(wildcard *.c ../lib/options/*.c ../lib/stats/*.c))
HEADERS := $(shell find . ../lib ../include ../net/sched -name '*.h')

ifeq ($(origin CC),default)
CC := $(if $(CROSS_COMPILE),$(CROSS_COMPILE)gcc,cc)
endif
CFLAGS ?= -O2 -g
PLUGIN_FLAGS := -std=gnu11 -Wall -Wextra -Wno-unused-parameter -fPIC -shared \
	-fvisibility=hidden -I../lib -I../include -I../include/uapi -DARED_VERSION='"$(VERSION)"'

# Renamed into place, so that a tc that starts meanwhile never loads half of it.
q_ared.so: $(SOURCES) $(HEADERS) ../VERSION Makefile
	$(CC) $(PLUGIN_FLAGS) $(CPPFLAGS) $(CFLAGS) $(LDFLAGS) -o .tmp_$$$$ $(SOURCES) && mv .tmp_$$$$ $@

.PHONY: clean
clean:
	rm -f q_ared.so .tmp_*
