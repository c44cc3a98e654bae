# SPDX-License-Identifier: GPL-2.0

CFLAGS ?= -O2 -g
WARNINGS := -Wall -Wextra -Wno-unused-parameter
ROOT := ../..
INCLUDES := $(addprefix -I$(ROOT)/,include include/uapi net/ipv4 net/sched)
LAWS := $(shell find $(ROOT)/net $(ROOT)/include -name '*.[ch]')
SUBTCP := $(addprefix $(ROOT)/net/ipv4/subtcp/,group.c member.c yield.c)

$(ROOT)/build/sim: $(wildcard *.[ch]) $(LAWS)
	@mkdir -p $(@D)
	$(CC) $(CFLAGS) $(WARNINGS) $(INCLUDES) -o $@ $(wildcard *.c) $(SUBTCP) -lm
