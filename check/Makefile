# SPDX-License-Identifier: GPL-2.0

PROGRAM := ared-check
LIBS := -ljson-c -ldl
NEEDS := json-c/json.h
PACKAGES := libjson-c-dev

include ../lib/program.mk
