#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Odd packets and floods. tools/frames/kinds.c lists the packets, and the fate
# that each should meet.
# shellcheck disable=SC2154
# shellcheck source=selftests/lib.sh
source "$(dirname "$0")/lib.sh"
# shellcheck source=selftests/lib/stress.sh
source "$root/selftests/lib/stress.sh"
# shellcheck source=selftests/lib/streams.sh
source "$root/selftests/lib/streams.sh"

PICKS_ALL='adapt off min 0 max 64 wq 1 limit 10m'

# check_fates DEVICE: frames sent into it come to a queue on "out" that picks them all.
check_fates()
{
	local faults

	need_module sch_plug
	tc -n "$ns" -batch - <<-END
		qdisc add dev out root handle 1: ared $PICKS_ALL
		qdisc add dev out parent 1: handle 2: plug limit 10000000
	END
	faults=$(in_ns "$ns" "$bin/frames" fates "$1" out \
		'tc qdisc change dev out handle 2: plug release_indefinite') || fail "$faults"
	check_drains out
	check_flows "$1" marks norate
	check_flows "$1" nothing 'norate noflows min 9m max 9m'
}

# check_flows DEVICE marks|nothing RELEASE: the same under flows, where the shaper holds
# them. The bandwidth keeps GSO packets whole.
check_flows()
{
	local faults

	tc -n "$ns" -batch - <<-END
		qdisc del dev out root
		qdisc add dev out root ared $PICKS_ALL flows nodrop rate 8kbit bandwidth 1tbit ${WORDS-}
	END
	faults=$(in_ns "$ns" "$bin/frames" fates "$1" out "tc qdisc change dev out root ared $3" \
		"$2") || fail "under flows, then $3: $faults"
	check_drains out
}

test_read_for_hosts_classes_and_acks()
{
	local mode

	quiet_namespace out
	arrive "$ns" mirror
	tc -n "$ns" qdisc add dev out root ared
	for mode in 'diffserv8 triple-isolate nat ack-filter-aggressive' 'diffserv3 dual-dsthost'; do
		WORDS=$mode check_flows in marks norate
	done
}

test_sent_from_this_host()
{
	quiet_namespace out
	check_fates out
}

# As on a bridge or an ifb, the network header is then at an inner VLAN tag.
test_forwarded_at_layer_2()
{
	quiet_namespace out
	arrive "$ns" redirect
	check_fates in
}

test_cloned()
{
	quiet_namespace out
	arrive "$ns" mirror
	check_fates in
}

test_odd_gso_packets_are_split_whole()
{
	local about i

	alone rate 50mbit limit 1m nodrop
	for about in flows noflows; do
		change "$about"
		streams 1 {gso,gso6,gso-not-ect,gso-syn},count=1
		for i in {0..3}; do
			check_stream "$i" lost 0
			check_stream "$i" longest 1502
		done
		check_eq "the segments of 8 bytes that passed" \
			"$(in_ns "$ns" "$bin/frames" race d0 1 0 gso-tiny)" 619
	done
}

# ifb stops its queue like a card with a full ring, here in the middle of each GSO packet.
# The plug makes them arrive together.
check_requeues()
{
	local stats

	need_cmd ethtool
	need_module ifb sch_plug
	quiet_namespace idle
	ip -n "$ns" link add out mtu 9000 txqueuelen 1 up type ifb
	in_ns "$ns" ethtool -K out tso off gso off >/dev/null
	arrive "$ns" redirect
	tc -n "$ns" -batch - <<-END
		qdisc add dev out root ared limit 150000 $*
		qdisc add dev in root handle 1: plug limit 1000000
	END
	in_ns "$ns" "$bin/frames" flood in 3 100 gso6
	tc -n "$ns" qdisc change dev in handle 1: plug release_indefinite
	check_drains out
	stats=$(tc -n "$ns" -s -j qdisc show dev out)
	check_range requeues "$(json_get "$stats" requeues)" 3 1000
	check_eq drops "$(json_get "$stats" drops)" 0
}

test_segments_that_the_driver_gave_back_do_not_fill_the_queue()
{
	check_requeues min 140000 max 150000
}

test_nor_do_they_under_flows()
{
	check_requeues bandwidth 10gbit
}

# A queue of ACKs once left a derived limit too small for one GSO packet.
test_small_packets_leave_room_for_large_ones()
{
	local about

	shaped htb 1mbit nodrop
	for about in flows noflows; do
		change "$about"
		streams 2 udp,len=66,gap=500
		streams 2 gso,gap=1000000
		check_stream 0 passed 2 84
		show
		check_eq "overflow_drops under $about" "$(shown overflow_drops)" 0
	done
}

test_a_limit_below_the_mtu_is_taken_with_a_warning()
{
	alone
	check_match "the answer" "$(change limit 1000 2>&1)" 'in bytes.*below the MTU'
	streams 0.1 ect,len=1000,count=5 big,count=5
	check_eq "small and full frames that passed" "$(result 0 passed) $(result 1 passed)" '5 0'
	check_eq "the answer to a limit of one frame" "$(change limit 1514 2>&1)" ''
}

# Such a dissector finds the TCP header, but cannot report its flags.
test_syns_are_spared_under_a_bpf_flow_dissector()
{
	local passed

	need_module sch_tbf
	quiet_namespace out
	[[ -e /proc/sys/kernel/unprivileged_bpf_disabled ]] || skip "the kernel has no BPF"
	in_ns "$ns" "$bin/dissector"
	slow_link "$PICKS_ALL"
	passed=$(in_ns "$ns" "$bin/frames" race out 20 0 big syn ip-options-syn ack)
	check_match "the SYNs, SYNs with IP options and ACKs that passed" "$passed" ' 20 20 [01]$'
}

# The link carries 125 of the floods' 200-byte frames a second.
slow_link()
{
	need_module sch_tbf
	tc -n "$ns" -batch - <<-END
		qdisc replace dev out root handle 1: tbf rate 200kbit burst 1600 limit 1
		qdisc replace dev out parent 1: handle 2: ared $*
	END
}

# Of 1,500 SYNs and as many ACKs, the link has room for 750 in all.
test_syn_flood_gains_only_the_first_allowance()
{
	local adapt passed allowance=$((32768 / 200))

	quiet_namespace out
	for adapt in auto feng; do
		slow_link noflows adapt "$adapt" limit 20000
		passed=$(in_ns "$ns" "$bin/frames" race out 1500 4000 syn ack)
		check_range "under $adapt, SYNs less ACKs that passed" $((${passed/ /-})) \
			-100 $((allowance + 100))
		check_drains out
		tc -n "$ns" qdisc del dev out root
	done
}

test_floods_stay_within_the_limit()
{
	local kind options stats

	quiet_namespace out
	for options in flows noflows 'adapt feng' {flows,noflows}' nodrop'; do
		for kind in syn ect; do
			slow_link limit 20000 "$options"
			in_ns "$ns" "$bin/frames" flood out 400 1000 "$kind"
			stats=$(tc -n "$ns" -s -j qdisc show dev out parent 1:)
			check_range "the backlog of $kind under '$options'" \
				"$(json_get "$stats" backlog)" 0 20000
			check_range "its drops" "$(json_get "$stats" drops)" 50 400
			tc -n "$ns" qdisc del dev out root
		done
	done
}

run_tests "$@"
