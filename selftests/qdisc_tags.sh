#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# IP under VLAN tags and PPPoE, as a shaper on the lowest device sees it. packets.sh has the
# marks, and qdisc_nat.sh the hosts behind NAT.
# shellcheck disable=SC2154 source=selftests/lib.sh
source "$(dirname "$0")/lib.sh"
# shellcheck source=selftests/lib/streams.sh
source "$root/selftests/lib/streams.sh"

# Kinds of frame, and the bytes before their IP packets.
declare -A BEFORE=([vlan]=18 [qinq]=22 [qinq6]=22 [pppoe]=22 [pppoe6]=26 [qinq-pppoe]=30)
EF=0xba

test_the_code_point_chooses_the_class_and_is_washed()
{
	local about

	alone rate 1920kbit diffserv3 wash
	for about in "${!BEFORE[@]}"; do
		streams 2 "$about,gap=3000"{",tos=$EF",}
		check_rates 60 180
		check_stream 0 dscp 0
	done
}

test_hosts_get_equal_shares()
{
	local about

	alone rate 1920kbit dual-dsthost
	for about in "${!BEFORE[@]}"; do
		streams 2 "$about,gap=3000",{dst=1,dst=2\,n=4}
		check_rates 120 120
	done
}

test_overhead_is_added_to_the_ip_packet()
{
	local about

	alone rate 2mbit overhead 25
	for about in "${!BEFORE[@]}"; do
		streams 0.5 "$about,len=$((100 + BEFORE[$about])),burst=400,count=1"
		check_stream 0 per_second 1980 2020
	done
}

test_needless_acks_are_dropped()
{
	local about

	alone rate 100kbit nodrop ack-filter-aggressive
	for about in qinq-ack pppoe-ack pppoe-ack6; do
		streams 1 "$about,len=120,gap=1000,ack=1448"
		check_stream 0 mean_wait_ms 0 1
	done
}

needs_exact_time
run_tests "$@"
