#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Odd packets and floods. tools/frames/kinds.c lists the packets, and the fate
# that each should meet.
# shellcheck disable=SC2154
# shellcheck source=selftests/lib.sh
source "$(dirname "$0")/lib.sh"
# shellcheck source=selftests/lib/stress.sh
source "$root/selftests/lib/stress.sh"

# check_fates DEVICE: frames sent into it come to a queue on "out" that picks them all.
check_fates()
{
	local faults

	need_module sch_plug
	tc -n "$ns" -batch - <<-END
		qdisc add dev out root handle 1: ared adapt off min 0 max 1 wq 1 limit 10m
		qdisc add dev out parent 1: handle 2: plug limit 10000000
	END
	faults=$(in_ns "$ns" "$bin/frames" fates "$1" out \
		'tc qdisc change dev out handle 2: plug release_indefinite') || fail "$faults"
	check_drains out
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

# ifb stops its queue like a card with a full ring, here in the middle of each GSO packet.
# The plug makes them arrive together.
test_segments_that_the_driver_gave_back_do_not_fill_the_queue()
{
	local stats

	need_cmd ethtool
	need_module ifb sch_plug
	quiet_namespace idle
	ip -n "$ns" link add out mtu 9000 txqueuelen 1 up type ifb
	in_ns "$ns" ethtool -K out tso off gso off >/dev/null
	arrive "$ns" redirect
	tc -n "$ns" -batch - <<-END
		qdisc add dev out root ared limit 150000 min 140000 max 150000
		qdisc add dev in root handle 1: plug limit 1000000
	END
	in_ns "$ns" "$bin/frames" flood in 3 100 gso6
	tc -n "$ns" qdisc change dev in handle 1: plug release_indefinite
	check_drains out
	stats=$(tc -n "$ns" -s -j qdisc show dev out)
	check_range requeues "$(json_get "$stats" requeues)" 3 1000
	check_eq drops "$(json_get "$stats" drops)" 0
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
		slow_link adapt "$adapt" limit 20000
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
	for options in '' 'adapt feng' nodrop; do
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
