#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# rwnd: stock senders are slowed with no loss, wherever their ACKs pass.
# shellcheck disable=SC2154 source=selftests/lib.sh
source "$(dirname "$0")/lib.sh"
# shellcheck source=selftests/lib/rwnd.sh
source "$root/selftests/lib/rwnd.sh"
# shellcheck source=selftests/lib/setup.sh
source "$root/selftests/lib/setup.sh"
# shellcheck source=selftests/lib/router.sh
source "$root/selftests/lib/router.sh"

needs_exact_time

# check_full_with_no_loss MBIT
check_full_with_no_loss()
{
	check_range "goodput over the rate" "$(calc "$(result goodput_bps) / $1e6")" 0.88 0.98
	check_range "resent %" "$(result retrans_pct)" 0 0.5
}

# check_tamed FLOWS MBIT GROUP [ARGUMENT...]: from the fourth second on, the link is full, and
# nothing is sent twice.
check_tamed()
{
	flows --time 6 --warmup 3.5 --at "$(keep_stats 5)" "${@:4}" "n=$1,cc=cubic,spread=0.5,$3"
	check_eq steered "$(stats_then steered)" "$1"
	check_full_with_no_loss "$2"
}

test_a_crowd_gets_less_than_a_segment_a_round_trip()
{
	a_steering_router 1mbit limit 60000
	flows --time 24 --warmup 14 --queue "$rtr,to_rcv,10:,1mbit" --at "$(keep_stats 20)" \
		n=60,cc=cubic,spread=5
	check_eq drops "$(result drops)" 0
	check_range "the link's use" "$(result link_pct)" 97 101
	check_range "the queue, ms" "$(result queue_ms)" 0 80
	check_range "Jain's index" "$(result jain)" 0.95 1
	check_eq steered "$(stats_then steered)" 60
	check_range held "$(stats_then held)" 40 60
}

test_a_crowd_that_comes_at_once_is_told_in_its_handshakes()
{
	a_steering_router 1500kbit limit 96000
	flows --time 6 --queue "$rtr,to_rcv,10:,1500kbit" \
		n=100,cc=cubic,type=kept,size=20000,gap=0,addr=10.0.1.1
	check_range "loss %" "$(result loss_pct)" 0 1
	check_range "the link's use" "$(result link_pct)" 94 101
}

test_a_long_path_is_filled_with_no_drop()
{
	a_steering_router 4mbit
	tc -n "$rtr" qdisc change dev to_snd root netem delay 200ms limit 100000
	flows --time 8 --warmup 4 --queue "$rtr,to_rcv,10:,4mbit" cc=cubic
	check_eq "drops from the start" "$(stats_now drops)" 0
	check_range "the link's use" "$(result link_pct)" 97 101
	check_range "the queue, ms" "$(result queue_ms)" 0 25
}

test_a_window_grows_when_the_others_leave()
{
	a_steering_router 4mbit
	flows --time 6 --warmup 4.5 --queue "$rtr,to_rcv,10:,4mbit" n=20,cc=cubic,stop=3 cc=cubic
	check_range "the link's use" "$(result link_pct)" 95 101
}

test_a_connection_that_has_paused_starts_afresh()
{
	a_steering_router 2mbit
	tc -n "$rtr" qdisc change dev to_snd root netem delay 100ms limit 100000
	sleep 2 && in_ns "$rcv" "$bin/windows" transfer "$snd" 10.0.1.1 10.0.2.1 100000 again >"$tmp/ms" &
	flows --time 4 n=25,cc=cubic
	wait $!
	check_range "the second reply, ms" "$(<"$tmp/ms")" 400 750
}

# Each opens on an idle link, and is promised 64 kB before any sends.
test_old_promises_do_not_hold_a_newcomer_back()
{
	a_steering_router 1mbit dual-dsthost
	flows --time 7 --warmup 3 --at "$(keep_stats 4)" \
		n=20,cc=cubic,type=rounds,size=300000,gap=1,count=1,spread=2,addr=10.0.1.1 \
		cc=cubic,type=web,size=6000,gap=0.1,start=3,addr=fd00:1::1
	check_range pending "$(stats_then pending)" 10 20
	check_range "the slowest reply, ms" "$(json_get "${result##*\"name\"}" completion_p99_ms)" 80 500
}

test_a_crowd_keeps_its_share_beside_a_flood()
{
	a_steering_router 2mbit
	flows --time 7 --warmup 4 n=19,cc=cubic,spread=1 type=udp,size=1472,rate=2mbit
	check_range "TCP's share %" "$(result tcp_share_pct)" 88 98
	check_range "resent %" "$(result retrans_pct)" 0 1
}

test_under_htb_over_ipv6_with_offloads()
{
	need_module sch_ared
	dumbbell 3mbit 40 ared rwnd
	set_sysctl "$snd" net.ipv4.tcp_ecn=0
	ip -n "$snd" link set eth0 gso_max_segs 64
	ns=$rtr dev=to_rcv
	check_tamed 12 3 addr=fd00:2::1
}

# Short packets have a class of their own, as on many a router.
test_a_connection_in_two_classes_is_counted_once()
{
	need_module sch_ared cls_u32
	dumbbell 3mbit 40 ared rwnd
	ns=$rtr dev=to_rcv
	tc -n "$rtr" -batch - <<-END
		class add dev to_rcv parent 1: classid 1:2 htb rate 1mbit
		qdisc add dev to_rcv parent 1:2 handle 20: ared rwnd
		filter add dev to_rcv parent 1: protocol ip u32 match u16 0 0xff00 at 2 flowid 1:2
	END
	flows --time 3 --at "$(keep_stats 2.8)" cc=cubic,type=kept,size=2950,gap=0,addr=10.0.1.1
	check_range "the counts of both" \
		"$(jq '[.[].windows // empty | .steered + .clear] | add' "$tmp/stats.$dev")" 1 3
}

test_on_the_senders_own_device()
{
	a_steering_router 1gbit
	tc -n "$snd" qdisc add dev eth0 root ared rate 3mbit rwnd
	ns=$snd dev=eth0
	check_tamed 12 3 addr=10.0.2.1
}

a_sender_with_two_queues()
{
	need_module veth sch_netem sch_ared
	ns_add snd rcv
	ns=$snd dev=eth0
	ip -n "$snd" link add eth0 numtxqueues 2 type veth peer name eth0 numrxqueues 2 netns "$rcv"
	ip -n "$snd" -batch - <<<$'link set eth0 gso_max_segs 1 up\naddress add 10.0.2.2/24 dev eth0'
	ip -n "$rcv" -batch - <<<$'link set eth0 up\naddress add 10.0.2.1/24 dev eth0'
	tc -n "$rcv" qdisc add dev eth0 root netem delay 40ms
	tc -n "$snd" -batch - <<-END
		qdisc add dev eth0 root handle 1: mq
		qdisc add dev eth0 parent 1:1 ared rate 3mbit shared rwnd
		qdisc add dev eth0 parent 1:2 ared shared rwnd
	END
}

test_on_two_queues_with_one_rate()
{
	a_sender_with_two_queues
	flows --time 6 --warmup 3.5 --at "$(keep_stats 5)" n=24,cc=cubic,spread=0.5
	check_eq "steered by both" \
		"$(jq -c '[.[].windows.steered // empty] | [min > 0, add]' "$tmp/stats.eth0")" '[true,24]'
	check_full_with_no_loss 3
}

# TCP picks a queue anew after a timeout.
test_a_connection_that_changes_queues_is_counted_once()
{
	need_module sch_ingress cls_matchall act_skbedit
	a_sender_with_two_queues
	tc -n "$snd" qdisc add dev eth0 clsact
	flows --time 4.5 --at "$(keep_stats 4)" n=24,cc=cubic,spread=0.5 \
		--at "2.5,tc -n $snd filter add dev eth0 egress matchall action skbedit queue_mapping 0"
	check_eq "steered by each" \
		"$(jq -c '[.[].windows.steered // empty] | sort' "$tmp/stats.eth0")" '[0,24]'
}

# check_both_ways DOWNLOAD-DEVICE: of a home router's line at 2 Mbit/s, through NAT.
check_both_ways()
{
	local upload=$dev

	set_sysctl "$h1" net.ipv4.tcp_ecn=0
	snd=$h1 rcv=$isp
	check_tamed 10 2 addr=198.51.100.1
	snd=$isp rcv=$h1 dev=$1
	check_tamed 10 2 addr=198.51.100.1,type=web,size=99999999
	dev=$upload
}

through_the_service()
{
	a_router "$1"
	add_nat
	"${@:2}"
	configure 'upload = 2mbit' 'download = 2mbit' 'options = rwnd'
	setup start
	defer setup stop
	check_both_ways "ifb-$dev"
}

test_the_service_finds_the_acks_of_both_directions()
{
	through_the_service plain :
}

test_the_service_finds_offloaded_acks_under_pppoe_and_a_vlan()
{
	through_the_service pppoe_on_vlan add_flowtable_later
}

test_the_service_finds_offloaded_acks_under_a_bridge()
{
	through_the_service vlan_on_bridge add_flowtable_later
}

test_acks_are_found_beside_an_ifb()
{
	a_router plain
	add_nat
	steer_beside_an_ifb 2mbit
	check_both_ways down
}

run_tests "$@"
