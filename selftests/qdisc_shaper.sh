#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The shaper, timed on the wire. churn.sh tears it down.
# shellcheck disable=SC2154 source=selftests/lib.sh
source "$(dirname "$0")/lib.sh"
# shellcheck source=selftests/lib/streams.sh
source "$root/selftests/lib/streams.sh"

# check_rate BITS-A-SECOND BYTES: stream 0 left within 1 % of that, if each frame counts so many.
check_rate()
{
	local milli=$(($1 * 1000 / 8 / $2))

	check_stream 0 per_second $((milli * 99 / 100))e-3 $((milli * 101 / 100))e-3
}

# The first packet leaves at once, and each other when a timer has woken the queue, which can
# take 50 us. So a run must last far more than a hundred times that.
test_holds_any_rate_in_both_modes()
{
	local about mode rate gap

	alone
	for mode in flows noflows; do
		for rate in 64000 1500000 20000000 250000000; do
			about="$mode $rate" gap=$((6000000000 / rate))
			change "$mode" rate "$rate"
			streams "$((gap * 200 + 50000))e-6" "ect,n=3,gap=$gap"
			check_rate "$rate" 1000
		done
	done
}

# The guest cannot send that fast, so a size table makes each frame count as a megabyte.
test_holds_a_hundred_gigabits()
{
	backlog_device 1
	tc -n "$ns" qdisc add dev d0 root stab overhead 999000 ared rate 100gbit limit 1g
	streams 0.1 ect,burst=500,count=1
	check_stream 0 passed 500
	check_rate 100000000000 1000000
}

# The bandwidth keeps them whole. Each has 600 segments, of less than the mpu.
test_a_whole_gso_packet_pays_for_each_segment()
{
	alone rate 200mbit bandwidth 100gbit limit 100m mpu 256
	streams 0.5 gso-small,burst=30,count=1
	check_stream 0 longest 60054
	check_rate 200000000 $((600 * 256))
}

test_counts_the_framing()
{
	local about len bytes

	alone rate 2mbit
	# A frame has 14 bytes before its IP packet. They are many, as the last leave early.
	while read -r len bytes about; do
		# shellcheck disable=SC2086
		change overhead auto mpu 0 noatm
		# shellcheck disable=SC2086
		change $about
		streams 0.5 "ect,len=$len,burst=400,count=1"
		check_rate 2000000 "$bytes"
	done <<-END
		114 100 overhead 0
		114 138 overhead 38
		114 90 overhead -10
		74 84 overhead 18 mpu 84
		114 118 overhead 18 mpu 84
		110 106 overhead 0 atm
		111 159 overhead 0 atm
		114 159 overhead 40 atm
		142 130 overhead 0 ptm
		74 53 overhead -64 atm
	END
}

test_sends_no_burst_after_a_rest()
{
	alone rate 2mbit
	streams 2 ect,burst=20,gap=500000
	check_stream 0 closest_us 3900 4010
	check_stream 0 passed 80
}

# Frames take 40 us, so twelve fit a burst. A GSO packet of eight such is not split, and only one
# fits. A timer that is late is made up for, so no more than one burst is left waiting for it.
test_short_packets_leave_in_bursts_of_half_a_millisecond()
{
	local about

	alone rate 200mbit limit 1m nodrop
	for about in flows noflows; do
		change "$about"
		streams 0.01 ect,burst=22,count=1,wire=39000
		check_stream 0 lead_us 300 500
		streams 0.01 gso,len=7294,burst=2,count=1,wire=296000
		check_stream 0 longest 7294
		check_stream 0 lead_us 290 500
	done
}

# Each change could forgive a burst.
test_keeps_to_a_fast_rate_that_keeps_changing()
{
	alone rate 100mbit limit 1m nodrop
	changing 0.005 40 'rate 100001kbit' 'rate 100mbit'
	streams 0.4 ect,n=3,gap=70
	wait $!
	check_rate 100000000 1000
}

test_splits_gso_in_both_modes()
{
	local about

	alone rate 2mbit overhead 38
	for about in flows noflows; do
		change "$about"
		streams 1 gso,len=14534,gap=50000
		check_stream 0 longest 1502
		check_stream 0 closest_us 6000 6110
		check_rate 2000000 1526
	done
}

test_takes_a_new_rate_fifty_times_a_second_without_loss()
{
	local about

	alone rate 4mbit limit 1m nodrop
	for about in flows noflows; do
		change "$about"
		changing 0.02 60 'rate 8mbit' 'rate 4mbit'
		streams 2 ect,n=3,gap=1100
		wait $!
		check_stream 0 per_second 720 780
		check_stream 0 lost 0
		check_stream 0 reordered 0
	done
}

# The first packet would hold the wire for a second.
test_a_higher_rate_or_none_acts_at_once()
{
	local about

	alone
	for about in 'rate 8mbit' norate; do
		change rate 8kbit
		changing 0.2 1 "$about"
		streams 0.1 ect,burst=10,count=1
		check_stream 0 passed 10
		check_stream 0 wait_ms 100 260
	done
}

test_shapes_a_child()
{
	need_module sch_sfq
	alone rate 2mbit
	tc -n "$ns" qdisc add dev d0 parent 10:1 handle 20: sfq
	streams 1 gso,len=14534,gap=50000
	check_rate 2000000 1502
	check_eq "packets through the child" "$(result 0 passed)" \
		"$(json_get "$(tc -n "$ns" -s -j qdisc show dev d0 handle 20:)" packets)"
}

# A frame holds the wire for 8 ms. Had the child been asked for the next one ahead of its time, a
# sparse frame would wait for that as well.
test_a_child_chooses_only_when_the_wire_is_free()
{
	need_module sch_fq_codel
	alone rate 1mbit limit 1m min 900k max 1m adapt off
	tc -n "$ns" qdisc add dev d0 parent 10:1 fq_codel quantum 1000 target 1s interval 10s
	streams 2 udp,gap=6000 udp,tos=4,gap=101000
	check_unharmed 1 8.5
}

# tbf peeks, and htb does not.
check_the_slower_wins()
{
	shaped "$1" 4mbit rate 2mbit
	streams 1 ect,n=3,gap=1500
	check_rate 2000000 1000
	change rate 8mbit
	streams 1 ect,n=3,gap=1500
	check_rate 4000000 1000
}

test_under_tbf()
{
	check_the_slower_wins tbf
}

test_under_htb()
{
	check_the_slower_wins htb
}

needs_exact_time
run_tests "$@"
