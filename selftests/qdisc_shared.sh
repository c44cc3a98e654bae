#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# One rate for the queues under mq, timed on the wire. churn.sh has the races.
# shellcheck disable=SC2154 source=selftests/lib.sh
source "$(dirname "$0")/lib.sh"
# shellcheck source=selftests/lib/streams.sh
source "$root/selftests/lib/streams.sh"
# shellcheck source=selftests/lib/queues.sh
source "$root/selftests/lib/queues.sh"

# Streams that take each queue.
Q1=udp,tos=4 Q2=udp,tos=8 Q3=udp,tos=12 Q4=udp,tos=16

four_queues()
{
	backlog_device 4
	steer d0
	sharers d0 "$@" | tc -n "$ns" -batch -
}

# check_total FRAMES-A-SECOND SECONDS: of all streams, to within 1 %.
check_total()
{
	local i sum=0

	for i in "${!results[@]}"; do
		((sum += $(result "$i" timely))) || :
	done
	check_range "frames a second${about:+ ($about)}" "$(calc "$sum / $2")" \
		$(($1 * 99 / 100)) $(($1 * 101 / 100))
}

# At the first rate a turn is one frame, and at the second several.
at_both_rates()
{
	local about frames

	four_queues
	for frames in 500 10000; do
		about="$frames frames a second"
		change rate "$((8 * frames))kbit"
		"$1" "$frames" $((1000000 / frames)) "$(calc "2000 / $frames")"
	done
}

one_is_busy()
{
	streams "$3" "$Q2,gap=$(($2 * 2 / 3))"
	check_total "$1" "$3"
}

test_one_busy_queue_gets_the_whole_rate()
{
	at_both_rates one_is_busy
}

all_are_busy()
{
	local i

	streams "$3" {"$Q1","$Q2","$Q3","$Q4"},gap=$(($2 * 3)),wire=$(($2 * 990))
	check_total "$1" "$3"
	for i in 0 1 2 3; do
		check_stream "$i" per_second $(($1 * 23 / 100)) $(($1 * 27 / 100))
		check_stream "$i" lead_us 0 $((4 * $2 + 1000))
	done
}

test_busy_queues_get_the_rate_together_and_no_burst()
{
	at_both_rates all_are_busy
}

three_trickle()
{
	local i

	streams "$3" "$Q1,gap=$(($2 * 2 / 3))" {"$Q2","$Q3","$Q4"},gap=$(($2 * 41))
	check_total "$1" "$3"
	for i in 1 2 3; do
		check_unharmed "$i" "$(calc "$2 / 1000 + 0.5")"
	done
}

test_a_busy_queue_uses_what_trickles_leave()
{
	at_both_rates three_trickle
}

one_and_nine()
{
	streams "$3" "$Q1,gap=$(($2 * 3))" "$Q2,n=9,gap=$(($2 * 3 / 4))"
	check_total "$1" "$3"
	check_stream 0 per_second $(($1 * 9 / 100)) $(($1 * 13 / 100))
}

test_a_queue_gets_the_part_of_its_flows()
{
	at_both_rates one_and_nine
}

# The nine are counted for a while after they have gone.
test_the_others_take_over_at_once_when_a_queue_stops()
{
	four_queues rate 8mbit limit 20000
	streams 1 "$Q1,gap=700" "$Q2,n=9,gap=700,count=700"
	check_total 1000 1
}

test_writes_what_is_in_common_once_a_turn()
{
	local writes

	four_queues rate 400mbit
	streams 0.1 "$Q1,gap=36,burst=2" "$Q2,gap=2000"
	writes=$(of_each d0 shared_writes)
	check_range "writes for each packet" \
		"$(calc "(${writes// /+}) / ($(result 0 passed) + $(result 1 passed))")" 0.02 0.07
}

test_a_rate_for_one_holds_for_all_that_share()
{
	four_queues rate 1mbit
	change rate 8mbit
	check_eq "the rates" "$(of_each d0 rate)" '1000000 1000000 1000000 1000000'
	tc -n "$ns" -batch - <<-END
		qdisc replace dev d0 parent 1:3 handle 22: ared shared noflows
		qdisc change dev d0 handle 13: ared noshared rate 2mbit
	END
	check_eq "with one new, and one on its own" "$(of_each d0 rate)" \
		'1000000 1000000 250000 1000000'
	streams 1 {"$Q2","$Q3","$Q4"},gap=1500
	check_total 1250 1
	check_stream 2 per_second 247 253
}

test_a_refused_rate_reaches_none()
{
	four_queues rate 1mbit
	! change rate 8mbit noecn nodrop 2>/dev/null || fail "it was taken"
	change flows
	check_refused 'the shared rate is another' tc -n "$ns" qdisc add dev d0 parent 10:1 ared \
		shared rate 8kbit
	check_eq "the rates" "$(of_each d0 rate)" '125000 125000 125000 125000'
}

test_devices_share_nothing()
{
	four_queues rate 8mbit
	ip -n "$ns" link add d1 numtxqueues 4 up type dummy
	sharers d1 rate 16kbit | tc -n "$ns" -batch -
	spawn "$ns" "$bin/frames" streams d1 5 udp,gap=100000 >/dev/null
	streams 1 "$Q1,gap=700"
	check_total 1000 1
}

# Each queue's first packet would hold the wire for a second.
test_a_higher_rate_acts_at_once()
{
	four_queues rate 8kbit
	changing 0.2 1 'rate 8mbit'
	streams 0.1 {"$Q1","$Q2","$Q3"},burst=10,count=1
	check_stream 2 passed 10
	check_stream 2 wait_ms 100 290
}

# Beside 60 flows at the lower rate, the one flow's turn comes every 6 s. At the higher, it works
# off some of what has queued by then.
test_a_higher_rate_reaches_a_light_queue_beside_a_busy_one()
{
	four_queues rate 16mbit
	meanwhile 0.6 'qdisc change dev d0 handle 10: ared rate '{80kbit,16mbit}
	streams 1.8 "$Q1,gap=50000" "$Q2,n=60,gap=400"
	check_stream 0 timely 28 36
}

test_one_queue_counts_as_one_flow()
{
	four_queues rate 8mbit limit 20000
	streams 1 "$Q1,n=9,gap=700"
	change noflows
	streams 1 {"$Q1","$Q2"},gap=1000
	check_stream 1 per_second 470 530
}

# No queue's own arrivals are beyond the rate.
test_a_download_brakes_for_what_arrives_at_all_queues()
{
	four_queues rate 8mbit ingress limit 4m
	streams 2 {"$Q1","$Q2"},gap=1500
	check_range "frames a second" \
		"$(calc "$(result 0 per_second) + $(result 1 per_second)")" 660 760
}

needs_exact_time
run_tests "$@"
