# SPDX-License-Identifier: GPL-2.0
# libFuzzer targets; ../host/fuzz.sh runs them.

CLANG ?= clang
FLAGS := -O1 -g -std=gnu11 -Wall -Wextra -Wno-unused-parameter -Wno-missing-field-initializers \
	-fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all \
	-I../../include -I../../include/uapi -I../../lib -I../../tc-plugin -DARED_VERSION='"fuzz"'
HEADERS := $(shell find . $(addprefix ../../,tc-plugin lib include net/sched service) -name '*.h')
OUT := ../bin/fuzz
PLUGIN_DIRS := ../../tc-plugin ../../lib/options ../../lib/stats
PLUGIN := $(patsubst %.c,$(OUT)/%.o,fake_tc.c $(notdir $(wildcard $(PLUGIN_DIRS:=/*.c))))

vpath %.c $(PLUGIN_DIRS)

all: $(OUT)/checker $(OUT)/parser $(OUT)/printer $(OUT)/decimal $(addprefix $(OUT)/,settings packets segments)

$(OUT)/parser $(OUT)/printer: $(PLUGIN)

$(OUT)/parser $(OUT)/printer $(OUT)/decimal $(OUT)/segments: %: %.o
	$(CLANG) $(FLAGS) -o $@ $^

$(OUT)/%.o: %.c $(HEADERS)
	@mkdir -p $(@D)
	$(CLANG) $(FLAGS) -c -o $@ $<

SETTINGS := settings.c ../../service/log.c $(wildcard ../../service/config/*.c ../../lib/options/*.c)

$(OUT)/settings: $(SETTINGS) $(HEADERS)
	@mkdir -p $(@D)
	$(CLANG) $(FLAGS) -D_GNU_SOURCE -I../../service -o $@ $(SETTINGS)

PACKETS := packets.c $(addprefix ../../service/measure/,packet.c timing.c tcp_delay.c hops.c \
	near.c gauge.c) $(addprefix ../../service/control/,line_law.c delivery.c policer.c \
	spell.c)

$(OUT)/packets: $(PACKETS) $(HEADERS)
	@mkdir -p $(@D)
	$(CLANG) $(FLAGS) -fsanitize=float-divide-by-zero -D_GNU_SOURCE -I../../service -o $@ $(PACKETS)

CHECKER := checker.c $(addprefix ../../check/,sample.c text.c json.c hosts.c qdiscs.c links.c \
	owner.c util.c) \
	$(wildcard $(addprefix ../../lib/,netlink/*.c options/*.c stats/*.c))

$(OUT)/checker: $(CHECKER) $(HEADERS) $(wildcard ../../check/*.[ch])
	@mkdir -p $(@D)
	$(CLANG) $(FLAGS) -D_GNU_SOURCE -iquote ../../check -o $@ $(CHECKER) -ljson-c -lmnl
