#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Runs last: whatever the tests before it leaked, kmemleak finds now.
# shellcheck disable=SC2154
# shellcheck source=selftests/lib.sh
source "$(dirname "$0")/../lib.sh"
# shellcheck source=selftests/lib/stress.sh
source "$root/selftests/lib/stress.sh"

test_nothing_has_leaked()
{
	local kmemleak=/sys/kernel/debug/kmemleak scan

	need_debugfs kmemleak
	# An object is reported once it is 5 s old, and two scans have found it unchanged.
	for scan in 1 2; do
		sleep 6
		write_file "$kmemleak" scan || fail "kmemleak refused scan $scan"
	done
	check_eq "kmemleak's report" "$(<"$kmemleak")" ''
}

# Lockdep also stops when its tables are full, and then checks nothing more.
test_lockdep_was_watching()
{
	check_match "lockdep's state" "$(</proc/lockdep_stats)" 'debug_locks: +1'
}

run_tests "$@"
