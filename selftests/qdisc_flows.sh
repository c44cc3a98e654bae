#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# A queue for each flow: shares, signals, limits and the table, seen on the wire.
# shellcheck disable=SC2154 source=selftests/lib.sh
source "$(dirname "$0")/lib.sh"
# shellcheck source=selftests/lib/streams.sh
source "$root/selftests/lib/streams.sh"

# The usual link is 2 Mbit/s: 250 frames a second, of 4 ms each.
HEAVY=ect,gap=2000
SPARSE=ect,len=200,gap=97000,start=200

check_shares()
{
	# The last asks for 50 kB a second, which leaves 200 to the others.
	streams 4 ect,gap=1000 udp,gap=4000 ect6,len=250,gap=1500 ect,gap=20000
	check_stream 0 per_second 63 70
	check_stream 1 per_second 63 70
	check_stream 2 per_second 252 280
	check_stream 3 lost 0
}

test_shares_are_equal_in_bytes_under_htb()
{
	shaped htb 2mbit
	check_shares
}

test_shares_are_equal_in_bytes_under_tbf()
{
	shaped tbf 2mbit
	check_shares
}

# A round robin would take each of the fifty for a newcomer.
test_flows_that_pause_between_packets_gain_no_more_than_a_share()
{
	alone rate 2mbit limit 30000
	# Were it established while they are new, it would have half the link for that time.
	streams 10 "$HEAVY,start=150" ect,n=50,gap=3000
	check_stream 0 timely 44 75
	check_stream 1 served 50
}

test_a_sparse_flow_neither_waits_nor_is_signalled()
{
	alone rate 2mbit
	streams 4 ect,n=20,gap=2000 "$SPARSE,start=1500" "${SPARSE/ect/udp},start=1500"
	check_stream 0 marked 200 2000
	check_unharmed 1 6
	check_unharmed 2 6
}

test_a_flow_that_ignores_signals_hurts_only_itself()
{
	local report

	dumbbell 2mbit 20 ared
	report=$("$bin/flowgen" --from "$snd" --to "$rcv" --time 8 --warmup 3 n=3,cc=reno \
		type=udp,rate=3mbit,ect=1)
	check_range "the share of three TCP flows" "$(json_get "$report" tcp_share_pct)" 70 76
	check_eq retransmissions "$(json_get "$report" retrans)" 0
}

test_tcp_is_held_to_a_short_queue_with_ecn_and_without()
{
	local ecn report

	dumbbell 4mbit 20 ared
	for ecn in 1 0; do
		set_sysctl "$snd" "net.ipv4.tcp_ecn=$ecn"
		report=$("$bin/flowgen" --from "$snd" --to "$rcv" --time 7 --warmup 3 \
			--queue "$rtr,to_rcv,10:,4mbit" n=2,cc=reno)
		check_range "use, tcp_ecn $ecn" "$(json_get "$report" link_pct)" 93 101
		check_range "the queue, tcp_ecn $ecn" "$(json_get "$report" queue_ms)" 1 40
		check_range "loss, tcp_ecn $ecn" "$(json_get "$report" loss_pct)" 0 $((ecn ? 0 : 5))
	done
}

# Sixty packets arrive at once, so most wait long. But each is alone in its flow.
test_a_packet_without_ecn_is_dropped_only_from_a_queue_of_its_own()
{
	local crowd=()

	alone rate 2mbit limit 2m
	while ((${#crowd[@]} < 60)); do
		crowd+=('udp,gap=241000')
	done
	streams 8 "${crowd[@]}"
	show
	check_eq "drops from the crowd" "$(shown drops)" 0
	check_range "its picks that were spared" "$(shown spared)" 20 2000
	streams 4 udp,gap=3600
	show
	check_stream 0 lost 20 200
	check_eq early_drops "$(shown early_drops)" "$(result 0 lost)"
}

test_at_most_seven_of_the_first_ten_are_marked()
{
	alone rate 2mbit flows min 0 max 64 max_p 1 limit 1m
	streams 1 ect,n=8,burst=30,count=8
	check_stream 0 marked_of_first_ten 1 7
	check_stream 0 marked 184 240
}

test_a_given_limit_is_never_passed()
{
	alone rate 80kbit limit 50000
	# One leaves at once; the bursts are over before the next can.
	streams 1 ect,n=20,burst=3,count=20,gap=0 gso,count=1 ect,burst=50,count=1
	show
	check_range "the bytes that passed" "$(shown bytes)" 49000 51000
	check_stream 0 served 20
}

test_a_derived_limit_grows_with_the_flows()
{
	alone rate 8mbit
	show_after 4 4.5 ect,n=200,gap=950
	check_range "the limit for 200" "$(shown limit)" 1160000 1200000
	check_range active_flows "$(shown active_flows)" 200 200
	check_stream 0 lost 0
}

test_a_lowered_limit_costs_only_the_flow_that_is_above_it()
{
	alone rate 2mbit limit 200000
	changing 1 1 'limit 20000'
	show_after 2.5 3 "$HEAVY" "$SPARSE"
	check_range backlog "$(shown backlog)" 17000 20000
	check_unharmed 1 6
}

test_active_flows_come_and_go()
{
	alone rate 2mbit
	show_after 1.5 2 ect,n=7,gap=3000
	check_eq "active_flows under load" "$(shown active_flows)" 7
	sleep 2
	show
	check_eq "active_flows after it" "$(shown active_flows)" 0
	change noflows
	show_after 1.5 2 ect,n=7,gap=3000
	check_eq "active_flows under noflows" "$(shown active_flows)" 0
}

# Each sparse flow differs from a heavy one only in its innermost port.
test_flows_are_told_apart()
{
	local i about kinds=(udp udp6 ack ack6 vlan qinq6 ip-options extensions pppoe pppoe6 ipip gre
			     6in4-syn vxlan vxlan6 geneve)

	alone rate 8mbit
	streams 2 "${kinds[@]/%/,gap=8000}" "${kinds[@]/%/,len=200,gap=97000,start=500}"
	for i in "${!kinds[@]}"; do
		about=${kinds[i]}
		check_stream "$i" wait_ms 50 1000
		check_unharmed $((i + ${#kinds[@]})) 8
	done
}

test_a_flow_stays_one_when_its_hash_label_or_outer_port_changes()
{
	local i

	alone rate 2mbit nodrop
	streams 3 {ect,udp\,socket=1,{ect6,vxlan,geneve}\,vary=1},gap=4000
	for i in {0..4}; do
		check_stream "$i" per_second 47 53
		check_stream "$i" reordered 0
	done
}

test_changes_neither_reorder_nor_lose()
{
	shaped tbf 2mbit limit 2m nodrop
	tc -n "$ns" qdisc change dev d0 root tbf rate 2mbit burst 1600 limit 2m
	changing 0.05 8 noflows flows 'buckets 16' 'buckets 100' 'rate 1900kbit' norate
	streams 3 ect,n=10,gap=3000 gso6,gap=200000
	wait $!
	check_eq "lost and reordered" "$(result 0 lost) $(result 0 reordered)" '0 0'
	check_eq "of GSO" "$(result 1 lost) $(result 1 reordered)" '0 0'
}

test_flows_that_share_an_entry_keep_their_order()
{
	alone rate 8mbit buckets 16 limit 22000
	streams 10 udp,n=23,gap=1100 udp,n=7,burst=2,gap=5300 ect,n=5,len=300,burst=3,gap=3100
	check_eq reordered "$(result 0 reordered) $(result 1 reordered) $(result 2 reordered)" '0 0 0'
	check_stream 0 served 23
}

# Whole, one of these would take 250 ms.
test_gso_does_not_hold_a_slow_link()
{
	shaped htb 2mbit
	streams 3 ect,burst=20,count=1 gso,gap=200000,start=100 "$SPARSE"
	check_stream 1 longest 1502
	check_stream 1 per_second 155 170
	check_unharmed 2 8
}

test_gso_stays_whole_on_a_fast_link()
{
	alone
	streams 0.1 gso,gap=10000
	check_stream 0 longest 60000
}

# ATM takes 53 bytes for 48, so a segment of 1502 costs 1696.
test_segments_pay_what_a_size_table_asks()
{
	need_module sch_htb
	backlog_device 1
	tc -n "$ns" -batch - <<-END
		qdisc add dev d0 root handle 1: stab linklayer atm htb default 1
		class add dev d0 parent 1: classid 1:1 htb rate 2mbit burst 1 cburst 1 quantum 1000
		qdisc add dev d0 parent 1:1 handle 10: ared bandwidth 2mbit
	END
	streams 3 gso,len=14534,gap=40000
	check_stream 0 per_second 145 152
}

# 130 fetches a second take two thirds of the link, and a download wants it all.
test_short_flows_that_fit_get_all_that_they_ask_for()
{
	alone rate 5mbit
	streams 4 "$HEAVY" ect,n=100000,burst=3,gap=7200,start=500
	check_stream 1 lost 0
	check_stream 1 wait_ms 0 12
}

test_nearly_idle_flows_are_no_crowd()
{
	local beats=udp,n=2000,len=70,burst=2,gap=1000 about limit

	alone rate 8mbit
	show
	limit=$(shown limit)
	for about in '' ect,gap=900,start=7000; do
		show_after 9 9.2 "$beats" $about
		check_range active_flows "$(shown active_flows)" 0 1
		check_eq limit "$(shown limit)" "$limit"
	done
}

# The step is 2 ms here, which the last two or three of each burst wait for.
test_l4s_is_marked_at_a_shallow_step()
{
	local bursts=udp,burst=5,gap=10000

	alone rate 8mbit target 20ms avpkt 1000
	streams 2 "$bursts,tos=1" "$bursts,tos=2,start=5"
	check_stream 0 marked 390 600
	check_stream 0 lost 0
	check_stream 1 marked 0
	show
	check_eq l4s_marks "$(shown l4s_marks)" "$(result 0 marked)"
	change flowblind
	streams 1 "$bursts,tos=1"
	check_stream 0 marked 0
}

test_an_l4s_sender_keeps_its_share_with_a_short_queue()
{
	local report

	need_cmd jq
	dumbbell 10mbit 20 ared
	report=$("$bin/flowgen" --from "$snd" --to "$rcv" --time 6 --warmup 3 \
		type=prague,size=1472 cc=reno | jq -c '.groups[0]')
	check_range "its share" "$(json_get "$report" share_pct)" 42 55
	check_range "its wait" "$(json_get "$report" delay_ms)" 0 4
	check_eq "its loss" "$(json_get "$report" lost_pct)" 0
}

test_a_flood_of_new_flows_leaves_the_established_their_half()
{
	local about burst flood src=1

	alone rate 2mbit
	for about in 'buckets 8192' 'buckets 64'; do
		# shellcheck disable=SC2086
		change $about
		for burst in 1 4; do
			# From another address each time, since the table remembers flows.
			flood=syn,n=60000,src=$((++src)),len=400,start=200
			streams 2.5 ect,n=4,gap=3000 "$flood,burst=$burst,gap=$((800 * burst))"
			# 50 before the flood, and 40 % of 575.
			check_stream 0 timely 280 400
		done
	done
}

test_which_lines_keep_one_queue()
{
	local about

	shaped htb 2mbit
	for about in '' 'limit 100000' 'target 20ms noecn' 'flows min 20000 max 60000' \
		noflows 'min 20000' 'max 60000' 'max_p 0.1' 'adapt feng' 'adapt floyd' 'adapt off' \
		'limit 400000 avpkt 1000 probability 0.1' child; do
		tc -n "$ns" -batch - <<-END
			qdisc del dev d0 parent 1:1
			qdisc add dev d0 parent 1:1 handle 10: ared ${about#child}
		END
		[[ $about != child ]] || tc -n "$ns" qdisc add dev d0 parent 10:1 handle 20: pfifo
		streams 0.1 ect,burst=8,count=1 ect,len=200,start=5,count=1
		case $about in
		'' | limit\ 1* | target* | flows*) check_stream 1 wait_ms 0 5 ;;
		*) check_stream 1 wait_ms 20 30 ;;
		esac
	done
	tc -n "$ns" qdisc del dev d0 parent 10:1
	about='the child deleted'
	streams 0.1 ect,burst=8,count=1 ect,len=200,start=5,count=1
	check_stream 1 wait_ms 0 5
}

test_a_child_and_a_given_flows_exclude_each_other()
{
	alone flows
	check_refused noflows tc -n "$ns" qdisc add dev d0 parent 10:1 pfifo
	change noflows
	tc -n "$ns" qdisc add dev d0 parent 10:1 pfifo
	check_refused child change flows
}

needs_exact_time
run_tests "$@"
