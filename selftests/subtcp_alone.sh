#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# With no crowd, subtcp does what cubic does, whatever else looks like a queue.
# shellcheck disable=SC2154 source=selftests/lib.sh
source "$(dirname "$0")/lib.sh"
# shellcheck source=selftests/lib/peer.sh
source "$root/selftests/lib/peer.sh"
# shellcheck source=selftests/lib/subtcp.sh
source "$root/selftests/lib/subtcp.sh"

# check_like_cubic WHAT CONDITION EXPRESSION PEER-ARGUMENT...: its last value is from 0.9 to
# $most times cubic's, or 1.1.
check_like_cubic()
{
	local cubic

	need_module tcp_subtcp
	peer cc=cubic "${@:4}"
	cubic=$(trace_last "$2" "$3")
	peer cc=subtcp "${@:4}"
	check_range "$1, over cubic's $cubic" "$(trace_last "$2" "($3) / $cubic")" 0.9 "${most:-1.1}"
}

check_progress() { most=1.2 check_like_cubic "the segments delivered" ack seg "$@"; }
check_time() { check_like_cubic "the time" ack time "$@"; }

# check_flowgen KEY LOW HIGH FLOWGEN-ARGUMENT...: that figure over cubic's, on the dumbbell.
check_flowgen()
{
	local cc figures=()

	need_module tcp_subtcp
	for cc in cubic subtcp; do
		figures+=("$(json_get "$("$bin/flowgen" --from "$snd" --to "$rcv" "${@:4:$#-4}" \
			"${*: -1},cc=$cc")" "$1")")
	done
	check_range "$1, over cubic's ${figures[0]}" "$(calc "${figures[1]} / ${figures[0]}")" "$2" "$3"
}

test_a_reply_starts_with_ten_packets_and_takes_cubics_time()
{
	local segments

	for segments in 10 12 100 400; do
		check_time "segments=$segments"
		check_eq "the first flight" "$(sent_in 0 95)" 10
	done
}

test_slow_start_ends_where_cubics_does()
{
	check_like_cubic "the threshold" ack ssthresh rate=300 queue=1000 time=1500ms
	check_like_cubic "the threshold on a fast link" ack ssthresh rate=2000 queue=1000 time=1s
}

test_the_window_grows_as_cubics_does()
{
	check_like_cubic "the window on a long path" ack cwnd rtt=400ms drop=20 time=13s
	check_progress rtt=20ms drop=20-9000/100 time=6s
	check_progress rtt=20ms mark=20-9000/100 time=6s
}

test_a_reply_after_short_exchanges_is_prompt()
{
	check_like_cubic "the reply's time" ack 'time - 100' rtt=3ms ack_every=2 ecn=0 \
		at=0s:write=1 at=45ms:write=1 at=90ms:write=1 at=100ms:write=101
}

test_a_receiver_that_delays_acks_costs_it_no_more()
{
	check_time rtt=2ms ack_every=2 ecn=0 segments=201
	check_time rtt=20ms ack_every=4 ecn=0 segments=201
}

test_requests_on_a_kept_connection_stay_prompt()
{
	dumbbell 100mbit 0.3
	check_flowgen completion_ms 0.9 1.1 --time 3 \
		type=kept,addr=10.0.1.1,size=1500,shape=1.5,gap=0.02
}

test_fills_a_slow_near_link()
{
	check_progress ecn=0 rtt=2ms rate=80 queue=50 time=8s
}

test_a_longer_route_does_not_trap_it()
{
	check_progress ecn=0 rtt=10ms rate=300 queue=30 at=1s:rtt=150ms time=12s
}

test_a_link_that_pauses_does_not_trap_it()
{
	dumbbell 3mbit 10 bfifo limit 45000
	tc -n "$rtr" qdisc change dev to_snd root netem delay 10ms slot 140ms 160ms
	check_flowgen goodput_bps 0.85 1.2 --time 12 n=1
}

test_resends_no_more_behind_a_policer()
{
	need_module act_police cls_matchall
	dumbbell 100mbit 20
	tc -n "$rtr" -batch - <<-END
		qdisc add dev to_rcv clsact
		filter add dev to_rcv egress matchall action police rate 1mbit burst 15k drop
	END
	check_flowgen retrans_pct 0.5 1.25 --time 30 n=1
	check_flowgen goodput_bps 0.9 1.1 --time 30 n=1
}

# A window of three where cubic's is still two loses a repair too, and waits for a timeout.
test_requests_behind_a_policer_take_cubics_time()
{
	need_module act_police cls_matchall
	dumbbell 100mbit 3.13
	tc -n "$rtr" -batch - <<-END
		qdisc add dev to_rcv clsact
		filter add dev to_rcv egress matchall action police rate 2050kbit burst 6056 drop
	END
	check_flowgen completion_p50_ms 0.5 1.1 --time 20 type=kept,addr=10.0.1.1,size=10900,gap=0.33
}

# Loss alone, with no queue, is no sign of a crowd.
test_heavy_random_loss_does_not_make_it_yield()
{
	check_progress ecn=0 rtt=20ms drop=5-9000/6 time=20s
}

# It tries yielding, which brings no fewer marks.
test_frequent_marks_with_no_queue_do_not_trap_it()
{
	check_progress rtt=20ms mark=20-9000/4 time=30s
}

test_a_spurious_recovery_costs_it_nothing()
{
	peer cc=subtcp rtt=200ms drop=30 time=7s
	set -- "$(trace_last ack cwnd)"
	peer cc=subtcp rtt=200ms drop=30 late=400 lateness=150ms time=7s
	check_eq "the segments resent" "$(trace_resends)" "30 400"
	check_range "the window, beside $1" "$(trace_last ack "cwnd / $1")" 0.85 1.15
}

needs_exact_time
run_tests "$@"
