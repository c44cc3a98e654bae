#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# MIPS traps an unaligned access and mends it, slowly and in silence. It counts those of the
# kernel and of programs since the boot, so this file runs last.
# shellcheck source=selftests/lib.sh
source "$(dirname "$0")/../lib.sh"

test_there_was_no_such_access()
{
	check_eq "the count" "$(</sys/kernel/debug/mips/unaligned_instructions)" 0
}

run_tests "$@"
