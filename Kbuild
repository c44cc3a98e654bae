# SPDX-License-Identifier: GPL-2.0

-include $(src)/include/ared/compat.mk

subdir-ccflags-y += -I$(src)/include -I$(src)/include/uapi
subdir-ccflags-y += -DARED_VERSION='"$(shell cat $(src)/VERSION)"'

obj-m += net/sched/ net/ipv4/
