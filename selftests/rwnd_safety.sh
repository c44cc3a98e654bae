#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# rwnd breaks no connection: what the ends see, and what it leaves alone.
# shellcheck disable=SC2154 source=selftests/lib.sh
source "$(dirname "$0")/lib.sh"
# shellcheck source=selftests/lib/rwnd.sh
source "$root/selftests/lib/rwnd.sh"
# shellcheck source=selftests/lib/stress.sh
source "$root/selftests/lib/stress.sh"

needs_exact_time

# transfer BYTES KIND: from $snd, with the qdisc's statistics of its second second.
transfer()
{
	sleep 1.5 && tc -n "$ns" -s -j qdisc show dev "$dev" >"$tmp/stats.$dev" &
	in_ns "$rcv" timeout 60 "$bin/windows" transfer "$snd" 10.0.1.1 10.0.2.1 "$@" >/dev/null
	wait $!
}

check_untouched()
{
	stop_tools
	check_range "segments" "$(seen sender segments)" 50 100000
	check_eq "the sum of the windows" "$(seen sender sum)" "$(seen receiver sum)"
}

test_a_connection_that_meets_no_queue_is_not_touched()
{
	a_steering_router 100mbit
	watch_both_ends
	flows --time 2 --at "$(keep_stats 1.5)" n=6,cc=cubic,type=kept,size=5000,gap=0.1,addr=10.0.1.1
	sleep 0.2
	check_untouched
	check_eq clear "$(stats_then clear)" 6
}

test_a_burst_that_is_over_is_forgotten()
{
	a_steering_router 100mbit
	flows --from "$rcv" --to "$snd" --time 0.3 n=100,cc=cubic,addr=10.0.1.1,type=short,size=4,gap=9
	sleep 0.5
	watch_both_ends
	flows --time 2 n=3,cc=cubic,type=short,size=5000,gap=0.1
	sleep 0.2
	check_untouched
}

# The router's capture has a clone of each ACK, which it reads late.
test_the_edge_never_retreats_and_a_duplicate_stays_one()
{
	a_steering_router 2mbit
	tc -n "$snd" qdisc add dev eth0 root netem loss 3%
	watch_both_ends
	start_tool capture "$rtr" watch to_rcv in
	kill -STOP "${tools[-1]}"
	flows --time 5 n=3,cc=cubic
	sleep 0.5
	kill -CONT "${tools[-1]}"
	stop_tools
	check_eq "the receiver's retreats" "$(seen receiver retreats)" 0
	check_eq retreats "$(seen sender retreats)" 0
	check_range "the receiver's duplicates" "$(seen receiver duplicates)" 20 10000
	check_eq duplicates "$(seen sender duplicates)" "$(seen receiver duplicates)"
	check_range "the windows, over the receiver's" \
		"$(calc "$(seen sender sum) / $(seen receiver sum)")" 0 0.5
	check_eq "the capture's windows" "$(seen capture sum)" "$(seen receiver sum)"
}

test_a_closed_window_is_opened_before_its_probe()
{
	a_steering_router 1mbit limit 60000
	watch_both_ends
	flows --time 5 --queue "$rtr,to_rcv,10:,1mbit" --warmup 1 n=40,cc=cubic,mss=1036
	stop_tools
	check_range "closed windows" "$(seen sender closed)" 5 10000
	check_eq retreats "$(seen sender retreats)" 0
	check_range "the link's use" "$(result link_pct)" 97 101
}

# The receiver's card, or its kernel, or the router's, fills the checksum in; and the sender checks.
test_checksums_are_right_under_each_offload()
{
	local offload

	need_cmd ethtool
	a_steering_router 2mbit
	in_ns "$snd" ethtool -K eth0 rx off >/dev/null
	in_ns "$rtr" ethtool -K to_snd tx off >/dev/null
	ip -n "$rcv" link set eth0 gso_max_segs 64
	for offload in 'tx off,gro off' 'tx on,gro off' 'tx on tso off,gro on' \
		'tx on tso off,gro on rx-gro-list on'; do
		# shellcheck disable=SC2086
		in_ns "$rcv" ethtool -K eth0 ${offload%,*} >/dev/null
		# shellcheck disable=SC2086
		in_ns "$rtr" ethtool -K to_rcv ${offload#*,} >/dev/null
		flows --time 2 --at "$(keep_stats 1.8)" n=2,cc=cubic n=2,cc=cubic,addr=fd00:2::1 \
			n=2,cc=cubic,type=kept,size=20000,gap=0,addr=10.0.1.1
		check_range "steered, with $offload" "$(stats_then steered)" 6 18
		check_range "goodput" "$(result goodput_bps)" 1.6e6 2e6
	done
	check_eq "bad checksums" "$(counted_by "$snd" TcpInCsumErrors)" 0
}

left_alone()
{
	a_steering_router 2mbit
	watch_both_ends
	transfer 500000 "$1"
	sleep 0.2
	check_eq sealed "$(stats_then sealed)" 1
	check_untouched
}

test_a_signed_connection_is_not_touched()
{
	left_alone md5
}

test_mptcp_is_not_touched()
{
	left_alone mptcp
}

test_fast_open_is_steered()
{
	a_steering_router 2mbit
	set_sysctl "$snd" net.ipv4.tcp_fastopen=3
	set_sysctl "$rcv" net.ipv4.tcp_fastopen=3
	watch_both_ends
	transfer 500000 fastopen
	stop_tools
	check_eq steered "$(stats_then steered)" 1
	check_eq retreats "$(seen sender retreats)" 0
	check_eq drops "$(stats_now drops)" 0
}

# gets_drops REASON [ARGUMENT...]: six flows are not steered for that reason, and are kept short.
gets_drops()
{
	flows --time 5 --warmup 3 --queue "$rtr,to_rcv,10:,2mbit" --at "$(keep_stats 4.5)" "${@:2}" \
		n=6,cc=cubic
	check_eq "$1" "$(stats_then "$1")" 6
	check_eq steered "$(stats_then steered)" 0
	check_range "early drops" "$(stats_then early_drops)" 5 10000
	check_range "the link's use" "$(result link_pct)" 90 101
}

test_flows_that_began_earlier_get_drops()
{
	a_steering_router 2mbit norwnd
	gets_drops unscaled --at "1,tc -n $rtr qdisc change dev to_rcv root ared rwnd"
}

test_flows_with_too_large_a_scale_get_drops()
{
	a_steering_router 2mbit
	set_sysctl "$rcv" 'net.ipv4.tcp_rmem=4096 131072 1000000000'
	gets_drops unscaled
}

test_flows_whose_acks_go_another_way_get_drops()
{
	a_steering_router 2mbit
	acks_go_another_way
	gets_drops unseen
}

test_a_sender_that_ignores_its_window_gets_drops()
{
	need_cmd nft
	a_steering_router 2mbit
	in_ns "$snd" nft -f - <<-END
		add table ip t
		add chain ip t in { type filter hook prerouting priority 0; }
		add rule ip t in tcp flags == ack tcp window 0-400 tcp window set 400
	END
	gets_drops ignoring
}

test_a_full_table_keeps_the_connections_that_it_has()
{
	ns_add ns
	dev=near
	fill_a_table "$ns"
	check_range "handshakes that found no entry" "$(stats_now table_full)" 1808 2600
}

test_a_scan_does_not_fill_the_table()
{
	ns_add ns
	dev=near
	fill_a_table "$ns" ''
	check_range "SYNs sent" "$(stats_now packets)" 10000 10100
	check_eq "those that found no entry" "$(stats_now table_full)" 0
}

# They are never kept, so they take each other's entries.
test_an_entry_that_changes_hands_is_counted_once()
{
	ns_add ns
	dev=near
	fill_a_table "$ns" ''
	in_ns "$ns" "$bin/windows" midstream near 30000
	check_range "connections whose handshake was missed" "$(stats_now unscaled)" 8000 8192
}

# goes_on COMMAND LOST: a crowd's ACKs are held when that is run in the router, @. Half a second
# later every flow has sent more, but for so many whose packets were lost with the queue.
goes_on()
{
	a_steering_router 500kbit
	flows --time 8.5 --warmup 8 --at "$(keep_stats 7.5)" --at "8,${1/@/$rtr}" \
		n=30,cc=cubic
	check_range held "$(stats_then held)" 20 30
	check_range starved "$(result starved)" 0 "$2"
}

test_all_go_on_when_the_qdisc_goes()
{
	goes_on 'tc -n @ qdisc replace dev to_rcv root tbf rate 8mbit burst 3k limit 1m' 6
}

test_all_go_on_when_the_word_goes()
{
	goes_on 'tc -n @ qdisc change dev to_rcv root ared norwnd rate 8mbit' 0
}

test_a_firewall_sees_a_held_ack_once()
{
	need_cmd nft
	a_steering_router 1mbit
	in_ns "$rtr" nft -f - <<-END
		add table netdev t
		add counter netdev t acks
		add chain netdev t in { type filter hook ingress device to_rcv priority -500; }
		add rule netdev t in tcp flags & (ack | rst) == ack counter name acks
	END
	start_tool sender "$snd" watch eth0 in
	flows --time 4 --at "$(keep_stats 3.5)" n=20,cc=cubic,spread=1
	tc -n "$rtr" qdisc del dev to_rcv root
	sleep 0.5
	stop_tools
	check_range held "$(stats_then held)" 5 20
	check_eq "the firewall's count" \
		"$(json_get "$(in_ns "$rtr" nft -j list counter netdev t acks)" packets)" \
		"$(seen sender segments)"
}

# The forger sees every segment, which is more than one off the path could.
test_forged_segments_stall_no_connection()
{
	a_steering_router 2mbit
	start_tool acks "$rcv" forge eth0 4
	start_tool data "$snd" forge eth0 8
	flows --time "$(effort 10 60)" n=20,cc=cubic,type=web,size=30000,gap=0,addr=10.0.1.1
	stop_tools
	check_range "forged ACKs" "$(seen acks forged)" 100 1e9
	check_range "forged data" "$(seen data forged)" 100 1e9
	check_eq failures "$(result failed_connections)" 0
	check_range "goodput" "$(result goodput_bps)" 1.6e6 2e6
	check_range "the slowest reply, ms" "$(result reply_max_ms)" 0 7000
}

run_tests "$@"
