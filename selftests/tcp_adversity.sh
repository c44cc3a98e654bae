#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Whatever the path does, each algorithm's transfer ends, with every byte right.
# shellcheck disable=SC2154
# shellcheck source=selftests/lib.sh
source "$(dirname "$0")/lib.sh"
# shellcheck source=selftests/lib/stress.sh
source "$root/selftests/lib/stress.sh"

# ordeal TROUBLES SECONDS [GRACE [BYTES]]: the time that it took is left in $took.
ordeal()
{
	need_module tun "${MODULES[@]:1}"
	took=$("$bin/ordeal" "$1" "$2" "${3:-300}" "${4:-$(effort 100000 400000)}" \
		"${ALGORITHMS[@]}")
}

# waiting VIRTUAL REAL: seconds of waiting are free only in virtual time.
waiting()
{
	echo $((${ARED_VIRTUAL_TIME:-0} ? $1 : $2))
}

test_reordering() { ordeal reorder 60; }
test_duplication() { ordeal duplicate 60; }
test_ack_loss() { ordeal ack-loss 60; }
test_stretched_acks() { ordeal stretch 60; }
test_mss_change() { ordeal small-mtu,loss 60; }
test_path_that_strips_ecn() { ordeal strip-ecn,mark,loss 60; }
test_sequence_wrap() { ordeal wrap,loss,mark 60; }

test_blackout()
{
	ordeal blackout "$(waiting 60 3)"
	# A retry just before the end waits as long again, and a long timer is up to 1/8 late.
	check_range "the transfers' time" "$took" "$(waiting 60 3)" 140
}

test_zero_window()
{
	ordeal zero-window "$(waiting 300 3)"
}

test_peer_that_marks_everything()
{
	ordeal mark-all "$(waiting 1000 2)"
}

# Long enough for a 32-bit count of microseconds to wrap.
test_hours_of_idling()
{
	ordeal idle,mark "$(waiting 4400 3)"
}

test_everything_at_once()
{
	ordeal loss,reorder,duplicate,ack-loss,small-mtu,mark,wrap,two-way "$(waiting 60 5)"
}

test_switching_algorithms_on_live_sockets()
{
	ALGORITHMS+=(reno cubic)
	ordeal switch,loss,reorder,mark,two-way 5
}

# subtcp is then in a pause, with its timer running.
test_switching_away_from_a_pause()
{
	ALGORITHMS=(subtcp subtcp subtcp reno)
	ordeal switch,mark-all,two-way 5 300 400000
}

run_tests "$@"
