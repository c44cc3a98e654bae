#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# When subtcp takes itself for a crowd, with whom, and when it stops.
# shellcheck disable=SC2154 source=selftests/lib.sh
source "$(dirname "$0")/lib.sh"
# shellcheck source=selftests/lib/peer.sh
source "$root/selftests/lib/peer.sh"
# shellcheck source=selftests/lib/subtcp.sh
source "$root/selftests/lib/subtcp.sh"

CROWD=cc=subtcp,mss=1000,spread=10

# drop_tail RATE BYTES: all of 10.9.0.0/16 is the receiver's too.
drop_tail()
{
	need_module tcp_subtcp
	dumbbell "$1" 40 bfifo limit "$2"
	rate=$1
	set_sysctl "$snd" net.ipv4.tcp_ecn=0
	ip -n "$rcv" route add local 10.9.0.0/16 dev lo
	ip -n "$rtr" route add 10.9.0.0/16 via 10.0.2.1
	await_cycle
}

# cable SUBNET NAMESPACE NAMESPACE DEVICE: the first gets SUBNET.1, and the second SUBNET.2.
cable()
{
	local end mac=02:00:00:00:00:01

	ip -n "$2" link add "$4" address "$mac" type veth peer name "$4" address "$mac" netns "$3"
	for end in 1 2; do
		ip -n "${*:end+1:1}" -batch - <<-END
			address add $1.$end/24 dev $4
			link set $4 arp off gso_max_segs 1 up
		END
	done
}

# add_clear_path NETEM-ARGUMENT...: a second way to the receiver, at 10.8.0.1.
add_clear_path()
{
	cable 10.8.0 "$rcv" "$snd" clear
	tc -n "$rcv" qdisc add dev clear root netem "$@"
}

# add_sender N RTT: one more on the router, in $sender.
add_sender()
{
	local name=sender$1

	ns_add "$name"
	sender=${!name}
	cable "10.7.$1" "$sender" "$rtr" "sender$1"
	ip -n "$sender" route add default via "10.7.$1.2"
	tc -n "$rtr" qdisc add dev "sender$1" root netem delay "$2"
}

# flows TIME WARM-UP GROUP...: leaves flowgen's report in $report.
flows()
{
	report=$("$bin/flowgen" --from "$snd" --to "$rcv" --time "$1" --warmup "$2" --samples 50 \
		--queue "$rtr,to_rcv,10:,$rate" "${@:3}")
}

figure() { json_get "$report" "$1"; }
of_group() { jq ".groups[$1].$2" <<<"$report"; }
counter() { in_ns "$snd" sed -n "s/^$1 //p" /proc/net/subtcp/stat; }

# check_settled [LEAST-USE]
check_settled()
{
	check_eq "drops and starved flows" "$(figure drops) $(figure starved)" "0 0"
	check_range "the link's use" "$(figure link_pct)" "${1-90}" 101
	check_range "the queue's milliseconds" "$(figure queue_ms)" 0 400
}

# The path holds a packet, and the buffer little more than one for each flow. So few packets pass
# that the link's use varies by 2 points over 30 s, and takes minutes to measure.
test_a_crowd_goes_below_one_packet_behind_drop_tail()
{
	drop_tail 256kbit 24000
	flows 300 30 "n=20,$CROWD"
	check_settled 85
}

test_so_does_one_over_ipv6()
{
	drop_tail 1mbit 60000
	flows 50 30 "n=50,$CROWD,addr=fd00:2::1"
	check_settled
	check_range "Jain's index" "$(figure jain)" 0.8 1
}

# By a known limit, a verdict may go against such a crowd, which then loses for a backoff.
test_so_does_one_with_a_client_for_each_flow()
{
	local groups=() i

	drop_tail 1mbit 60000
	for i in {1..50}; do
		groups+=("$CROWD,addr=10.9.0.$i")
	done
	flows 140 20 "${groups[@]}"
	note "loss: $(figure loss_pct) %"
	check_range "the loss, where cubic's is a quarter" "$(figure loss_pct)" 0 12
	check_range "the link's use" "$(figure link_pct)" 90 101
}

# Their timeouts are signals enough, and the rate across the outage is next to none.
test_an_outage_does_not_make_many_connections_yield()
{
	local cc rates=() link

	drop_tail 4mbit 200000
	link="tc -n $rtr qdisc change dev to_snd root netem delay 40ms loss"
	for cc in cubic subtcp; do
		flows 30 20 --at "5,$link 100%" --at "15,$link 0%" "n=12,cc=$cc"
		rates+=("$(figure goodput_bps)")
	done
	check_range "the goodput, over cubic's ${rates[0]}" "$(calc "${rates[1]} / ${rates[0]}")" 0.9 1.1
}

test_competes_with_a_sender_that_keeps_the_queue_full()
{
	drop_tail 4mbit 96000
	flows 20 10 n=4,cc=subtcp n=4,cc=cubic,start=2
	check_range "subtcp's share" "$(figure share_pct)" 20 80
}

test_gets_its_share_of_a_queue_that_is_full_already()
{
	drop_tail 4mbit 96000
	flows 70 10 cc=subtcp,start=5 n=4,cc=cubic
	check_range "subtcp's share, where a fifth is fair" "$(figure share_pct)" 10 35
}

test_a_crowd_stops_yielding_when_rivals_come()
{
	drop_tail 1mbit 60000
	flows 90 50 "n=30,$CROWD" n=30,cc=cubic,mss=1000,start=30
	check_range "subtcp's share" "$(figure share_pct)" 30 70
}

test_the_last_flow_of_a_crowd_takes_the_link()
{
	drop_tail 1mbit 60000
	flows 45 40 "n=1,$CROWD" "n=49,$CROWD,stop=25"
	check_range "the link's use" "$(figure link_pct)" 95 101
}

# The other client has jitter, and losses that keep its window small.
test_a_crowded_client_does_not_slow_another()
{
	local cc rates=()

	drop_tail 256kbit 24000
	add_clear_path delay 80ms 50ms rate 1gbit
	in_ns "$rcv" nft -f - <<-END
		add table ip path
		add chain ip path in { type filter hook input priority 0; }
		add rule ip path in iif clear numgen inc mod 50 == 49 drop
	END
	for cc in cubic subtcp; do
		flows 60 5 "n=40,$CROWD" "cc=$cc,addr=10.8.0.1"
		rates+=("$(of_group 1 goodput_bps)")
	done
	check_range "its goodput, over cubic's ${rates[0]}" "$(calc "${rates[1]} / ${rates[0]}")" 0.85 1.2
}

# add_way_past RATE: packets with DSCP 8 go past the crowd's queue, to the same address.
add_way_past()
{
	need_module cls_u32
	tc -n "$rtr" -batch - <<-END
		class add dev to_rcv parent 1: classid 1:2 htb rate $1 quantum 1514
		qdisc add dev to_rcv parent 1:2 bfifo limit 100000
		filter add dev to_rcv parent 1: protocol ip u32 match ip dsfield 0x20 0xfc flowid 1:2
	END
}

# The crowd loses packets, and so does the last of these clients.
test_a_crowd_does_not_slow_other_clients_of_its_address()
{
	local cc other=addr=10.0.1.1,dscp=8,start=15,gap=1,size=50000 new=() kept=() lossy=()

	drop_tail 1mbit 60000
	add_way_past 20mbit
	in_ns "$rcv" nft -f - <<-END
		add table ip path
		add chain ip path in { type filter hook input priority 0; }
		add rule ip path in ip dscp 9 numgen inc mod 25 == 24 drop
	END
	tc -n "$rtr" filter add dev to_rcv parent 1: protocol ip u32 match ip dsfield 0x24 0xfc flowid 1:2
	for cc in cubic subtcp; do
		flows 40 20 "n=50,${CROWD/subtcp/$cc}" "cc=$cc,type=web,$other" "cc=$cc,type=kept,$other" \
			"cc=$cc,dscp=9"
		new+=("$(of_group 1 completion_p50_ms)") kept+=("$(of_group 2 completion_p50_ms)")
		lossy+=("$(of_group 3 goodput_bps)")
	done
	check_range "the crowd's trials that held" "$(counter trials_held)" 1 10
	check_range "a new connection's reply" "${new[1]}" 80 "$(calc "1.1 * ${new[0]} + 40")"
	check_range "a kept one's" "${kept[1]}" 40 "$(calc "1.1 * ${kept[0]} + 1")"
	check_range "a lossy one's goodput, over cubic's" "$(calc "${lossy[1]} / ${lossy[0]}")" 0.9 1.1
}

# The round trip is 100 ms. Six packets leave in one flight, or in two after an opening.
test_only_the_ninth_and_later_of_a_burst_to_one_address_open_small()
{
	local reply=cc=subtcp,type=short,mss=1000,size=5000,gap=1000 groups=() i

	drop_tail 100mbit 1000000
	tc -n "$rtr" qdisc change dev to_snd root netem delay 100ms
	flows 1 0 "n=8,$reply"
	check_range "the time of 8" "$(of_group 0 completion_ms)" 200 225
	flows 1 0 "n=8,$reply" "n=24,$reply,start=0.03"
	check_range "that of the first 8 of 32" "$(of_group 0 completion_ms)" 200 225
	check_range "and of the rest" "$(of_group 1 completion_ms)" 300 335
	for i in {1..32}; do
		groups+=("$reply,addr=10.9.0.$i,start=0.0$((i / 4))")
	done
	flows 1 0 "${groups[@]}"
	check_range "the slowest to 32 addresses" "$(jq '[.groups[].completion_ms] | max' <<<"$report")" \
		200 250
}

test_a_crowd_that_comes_at_once_loses_little()
{
	need_module tcp_subtcp
	dumbbell 1500kbit 40 ared limit 96000
	rate=1500kbit
	flows 20 0 n=100,cc=subtcp,type=kept,addr=10.0.1.1,size=20000,gap=0
	note "drops: $(figure drops)"
	check_range "the drops, where cubic's are 2,400" "$(figure drops)" 0 450
	check_range "the link's use" "$(figure link_pct)" 90 101
}

test_an_admin_sees_who_yields_and_how_trials_end()
{
	local look

	drop_tail 1mbit 60000
	check_eq "the counters at first" "$(in_ns "$snd" cat /proc/net/subtcp/stat | xargs)" \
		"yielding 0 trials_begun 0 trials_held 0 trials_failed 0"
	look="nsenter --net=/run/netns/$snd $root/check/ared-check"
	flows 60 1 --at "35,$look >$tmp/said; $look --metrics >$tmp/metrics" "n=30,$CROWD" \
		n=30,cc=cubic,mss=1000,start=40
	check_match "ared-check" "$(tr -s ' \n' ' ' <"$tmp/said")" \
		'subtcp: [23][0-9] connections yield.* [1-9] held.*: 10.0.2.1 \(about [23][0-9] connections, yielding'
	check_match "the metrics" "$(<"$tmp/metrics")" \
		'yielding_connections [23][0-9].*begun_total [1-9].*address="10.0.2.1",state="yielding"\} [23][0-9]'
	check_range "the trials that rivals have ended" "$(counter trials_failed)" 1 6
	check_eq "those that yield, once all have closed" "$(counter yielding)" 0
	check_eq "another namespace's trials" "$(in_ns "$rtr" grep begun /proc/net/subtcp/stat)" \
		"trials_begun 0"
}

# A reply of six packets takes two round trips with the usual first window.
test_new_connections_open_small_only_towards_a_crowd_and_in_its_namespace()
{
	local reply=type=short,cc=subtcp,mss=1000,size=5000,gap=1000,start=25

	drop_tail 256kbit 24000
	add_clear_path delay 100ms
	flows 30 20 "n=20,$CROWD" "$reply,addr=10.8.0.1"
	check_range "a reply's time to another client" "$(of_group 1 completion_ms)" 200 250

	# The crowd's address, now on a path that is clear.
	tc -n "$rtr" -batch - <<-END
		class change dev to_rcv parent 1: classid 1:1 htb rate 100mbit quantum 1514
		qdisc change dev to_snd root netem delay 100ms
	END
	reply=${reply%,*}
	flows 2 0 "$reply"
	check_range "its time to the crowd's client" "$(of_group 0 completion_ms)" 290 2000
	add_sender 1 100ms
	flows 2 0 "$reply,from=$sender"
	check_range "the same from another namespace" "$(of_group 0 completion_ms)" 200 250
	sleep 30
	flows 2 0 "$reply"
	check_range "the same once the crowd is forgotten" "$(of_group 0 completion_ms)" 200 250
}

test_a_lone_connection_obeys_marks_below_one_packet_and_comes_back()
{
	need_module tcp_subtcp
	peer cc=subtcp rwnd=20 rtt=40ms mark=0s-20s time=60s
	check_eq "the first flight" "$(sent_in 0 35)" 10
	check_range "the gap under marks" "$(trace_max send gap)" 900 3000
	check_range "the segments in the last 2 s" "$(sent_in 58000 60000)" 900 1010
}

# Windows are two or three packets, too far apart for the receiver to answer them in pairs.
test_delayed_acks_do_not_hold_a_far_crowd_back()
{
	need_module tcp_subtcp
	dumbbell 700kbit 600 ared limit 32000
	rate=700kbit
	flows 200 50 "n=20,$CROWD"
	note "use: $(figure link_pct) %, Jain's index: $(figure jain)"
	check_range "the link's use" "$(figure link_pct)" 95 101
	check_range "Jain's index" "$(figure jain)" 0.96 1
	check_range "the loss" "$(figure loss_pct)" 0 0.1
}

# One flow to each host: only the fair queue is shared.
test_lone_connections_go_below_one_packet_behind_ared()
{
	local hosts=() i

	need_module tcp_subtcp
	dumbbell 256kbit 40 ared limit 24000
	rate=256kbit
	for i in {1..16}; do
		add_sender "$i" 40ms
		set_sysctl "$sender" net.ipv4.tcp_ecn=1
		hosts+=("$sender")
	done
	flows 200 140 "n=16,cc=subtcp,mss=1000,spread=1,from=$(IFS=+ && echo "${hosts[*]}")"
	check_range "the loss, where cubic's is a quarter" "$(figure loss_pct)" 0 1
	check_range "the link's use" "$(figure link_pct)" 90 101
}

needs_exact_time
run_tests "$@"
