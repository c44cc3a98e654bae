# SPDX-License-Identifier: GPL-2.0

PROGRAM := ared-setup

include ../lib/program.mk
