# SPDX-License-Identifier: GPL-2.0

PROGRAM := ared-check
LIBS := -ldl

include ../lib/program.mk
