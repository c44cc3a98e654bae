#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# A tcx program sees packets before the download's shaper, and cannot take them round it.
# shellcheck disable=SC2154
# shellcheck source=selftests/lib.sh
source "$(dirname "$0")/../lib.sh"
# shellcheck source=selftests/lib/setup.sh
source "$root/selftests/lib/setup.sh"

TCX_PASS=0

test_what_a_tcx_program_accepts_is_shaped()
{
	a_line
	configure 'download = 2mbit'
	setup start
	in_ns "$ns" "$bin/tcx" "$dev" $TCX_PASS
	goes down 1.7 2
}

needs_exact_time
run_tests "$@"
