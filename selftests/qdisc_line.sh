#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# What a household's line needs: the ACK filter, ingress, and splitting GSO.
# shellcheck disable=SC2154 source=selftests/lib.sh
source "$(dirname "$0")/lib.sh"
# shellcheck source=selftests/lib/streams.sh
source "$root/selftests/lib/streams.sh"

# 1000 ACKs a second, of which the link carries 125.
ACKS=len=100,gap=1000

test_the_ack_filter_keeps_a_queue_of_acks_short()
{
	local kind

	alone rate 100kbit nodrop
	for kind in ack ack6; do
		change ack-filter
		streams 1 "$kind,$ACKS,ack=1448"
		check_stream 0 mean_wait_ms 1 2.5
		change ack-filter-aggressive
		streams 1 "$kind,$ACKS,ack=1448"
		check_stream 0 mean_wait_ms 0 1
		check_stream 0 reordered 0
		check_rates 125
	done
	show
	check_range ack_drops "$(shown ack_drops)" 3400 3600
	check_eq "other drops" "$(shown drops)" "$(shown ack_drops)"
}

# Data; numbers that fall, or stay as they wrap; a change of ECE; and CE.
test_the_ack_filter_drops_nothing_that_says_more()
{
	local about

	alone rate 100kbit nodrop ack-filter-aggressive
	for about in '' ,ack=-1448 ,ack=0x100000000 ,ack=1448,flags=0x40 ,ack=1448,tos=3; do
		streams 0.2 "ack,$ACKS$about"
		check_stream 0 lost 0
	done
}

test_the_ack_filter_tells_connections_apart_in_one_queue()
{
	alone rate 100kbit nodrop flowblind ack-filter-aggressive
	streams 0.1 "ack,$ACKS,ack=1448" "ack,$ACKS,ack=1,n=20,count=20"
	check_stream 0 lost 50 99
	check_stream 1 lost 0
}

# What is offered beyond 250 frames a second is dropped.
test_ingress_counts_drops_but_leaves_two_thirds()
{
	local about

	alone rate 2mbit limit 20000 ingress
	for about in flows noflows; do
		change "$about"
		streams 4 udp,gap=1000
		check_rates 167
		change egress
		streams 2 udp,gap=1000
		check_rates 250
		change ingress
	done
}

# Nothing is dropped here. The bursts are as fast as any, but on the whole within the rate.
test_ingress_slows_down_only_while_arrivals_outrun_the_rate()
{
	local about

	alone rate 2mbit limit 1m nodrop ingress
	for about in flows noflows; do
		change "$about"
		streams 2 ect,burst=6,gap=25000
		check_stream 0 wait_ms 19 21
		streams 3 ect,gap=3000
		check_stream 0 lost 0
		check_stream 0 per_second 167 182
	done
}

# The modem carries 4 Mbit/s and holds half a second. Runs resend 4 to 6 %, however long
# they last. Without ingress they resend 10 %, and a ping waits over 50 ms.
test_a_crowd_of_downloads_loses_little_and_leaves_the_modem_empty()
{
	local report

	need_module sch_ared
	dumbbell 1gbit 20
	set_sysctl "$snd" net.ipv4.tcp_ecn=0
	tc -n "$snd" qdisc add dev eth0 root netem rate 4mbit limit 165
	tc -n "$rtr" qdisc replace dev to_rcv root handle 10: ared rate 3600kbit ingress
	report=$("$bin/flowgen" --from "$snd" --to "$rcv" --time 20 --warmup 12 \
		n=16,cc=cubic,spread=1 type=probe,size=56,gap=0.1)
	check_range "what is resent" "$(json_get "$report" retrans_pct)" 0 7.5
	check_range goodput "$(json_get "$report" goodput_bps)" 3100000 3500000
	check_range "a ping's wait" "$(json_get "$report" ping_ms)" 0 20
}

test_split_gso_is_obeyed()
{
	alone split-gso
	streams 0.1 gso,gap=10000
	check_stream 0 longest 1502
	change rate 50mbit no-split-gso
	streams 0.1 gso,gap=10000
	check_stream 0 longest 60000
}

# Either way the frames count as 250 and 1000 bytes.
test_overhead_counts_in_the_shares_too()
{
	alone rate 2mbit overhead 150
	streams 3 ect,len=114,gap=500 ect,len=864,gap=2000
	check_rates 500 125
	change raw overhead 136
	streams 3 ect,len=114,gap=500 ect,len=864,gap=2000
	check_rates 500 125
}

needs_exact_time
run_tests "$@"
