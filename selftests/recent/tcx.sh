#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# A tcx program sees packets before the download's shaper: the service and ared-check name it.
# shellcheck disable=SC2154
# shellcheck source=selftests/lib.sh
source "$(dirname "$0")/../lib.sh"
# shellcheck source=selftests/lib/checker.sh
source "$root/selftests/lib/checker.sh"
# shellcheck source=selftests/lib/setup.sh
source "$root/selftests/lib/setup.sh"

# attach_tcx VERDICT
attach_tcx()
{
	local status=0

	in_ns "$ns" "$bin/tcx" "$dev" "$1" 2>"$tmp/tcx" || status=$?
	((status != KSFT_SKIP)) || skip "the kernel has no tcx"
	((status == 0)) || fail "$(<"$tmp/tcx")"
}

test_a_tcx_program_is_judged_by_what_it_lets_past()
{
	a_line
	healthy
	configure 'download = 2mbit'
	setup start
	attach_tcx -1
	check_during_a_download
	finds note download-bypassed 'tcx program ..bystander id.*do get past' ^null
	attach_tcx 0
	check_during_a_download
	finds warning download-bypassed 'bystander.* and .*bystander.*Only 0 %' bpftool
}

test_names_a_tcx_program()
{
	a_device wan
	configure 'download = 3mbit'
	follow
	attach_tcx 0
	logs 'first meet the tcx program "bystander id [0-9]+"'
	check_match "the answer" "$(setup check 2>&1)" 'tcx program "bystander'
}

needs_exact_time
run_tests "$@"
