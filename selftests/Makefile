# SPDX-License-Identifier: GPL-2.0

CFLAGS ?= -O2 -g
WARNINGS := -Wall -Wextra -Wno-unused-parameter
INCLUDES := -I../include -I../include/uapi
SANITIZE := -fsanitize=address,undefined -fno-sanitize-recover=all

# A tool is tools/NAME.c, or the sources in tools/NAME/.
TOOLS := $(patsubst tools/%.c,bin/%,$(wildcard tools/*.c))
TOOLS += $(sort $(patsubst tools/%/,bin/%,$(dir $(wildcard tools/*/*.c))))
# The lab's. The tests use flowgen too.
TOOLS += bin/flowgen bin/linecost bin/linewatch
UNITS := $(patsubst unit/%.c,bin/unit/%,$(wildcard unit/*.c))
UAPI := $(wildcard ../include/uapi/linux/*.h)
LAWS := $(shell find ../net ../include/ared -name '*.h')

.PHONY: all tools units unit run_tests clean

all: tools units
tools: $(TOOLS) bin/1.0.0/q_ared.so
units: $(UNITS)

unit: units
	@./run.sh $(UNITS)

run_tests: tools
	@./run.sh

bin/unit/ordeal_timestamps: $(wildcard tools/ordeal/*)
$(filter bin/unit/line_%,$(UNITS)): $(shell find ../service -name '*.[ch]')
$(filter bin/unit/subtcp_%,$(UNITS)): $(wildcard ../net/ipv4/subtcp/*.c)
bin/unit/%: unit/%.c $(wildcard unit/*.h) $(LAWS) $(UAPI)
	@mkdir -p $(@D)
	$(CC) $(CFLAGS) $(WARNINGS) $(SANITIZE) $(INCLUDES) -I../net/sched -I../net/ipv4 \
		-I../service -I../lib -o $@ $< -lm

bin/1.0.0/q_ared.so: 1.0.0/plugin.tar.gz
	@mkdir -p $(@D)
	tar -C $(@D) -xzf $<
	$(MAKE) -C $(@D)/tc-plugin
	cp $(@D)/tc-plugin/q_ared.so $@

bin/wordcheck: $(wildcard ../lib/options/*.[ch]) $(LAWS)
bin/probe: ../service/measure/probe.c ../service/measure/nexthop.c ../lib/netlink/netlink.c \
	$(shell find ../service ../lib -name '*.h')
bin/probe: INCLUDES += -I../service -I../lib -D_GNU_SOURCE
bin/probe: LIBS := -lmnl
bin/flowgen: $(wildcard ../lab/run/flowgen/*.[ch])
bin/shaper: ../service/control/exempt.c ../service/control/lease.c ../lib/netlink/netlink.c \
	$(shell find ../service ../lib -name '*.h')
bin/shaper: INCLUDES += -I../service -I../lib -D_GNU_SOURCE
bin/shaper: LIBS := -lmnl
bin/linecost: ../lab/run/linecost/linecost.c \
	$(addprefix ../lab/run/flowgen/,flowgen.h netns.c util.c)
bin/linewatch: $(wildcard ../lab/run/linewatch/*.[ch]) \
	$(addprefix ../lab/run/flowgen/,flowgen.h json.c loop.c netns.c util.c)

.SECONDEXPANSION:
$(TOOLS): bin/%: $$(wildcard tools/%.c tools/%/*.[ch] tools/*.h) $(UAPI)
	@mkdir -p $(@D)
	$(CC) $(CFLAGS) $(WARNINGS) $(INCLUDES) -Itools -o $@ $(filter %.c,$^) -lm $(LIBS)

clean:
	rm -rf bin
