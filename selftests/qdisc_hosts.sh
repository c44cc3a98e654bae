#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Shares by host, seen on the wire.
# shellcheck disable=SC2154 source=selftests/lib.sh
source "$(dirname "$0")/lib.sh"
# shellcheck source=selftests/lib/streams.sh
source "$root/selftests/lib/streams.sh"

# The link is 240 frames a second, and each stream wants it all.
LINK=1920kbit
HEAVY=ect,gap=3000

# The streams go from host 1 to hosts 3 and 4, from 2 to 3, and in 6 flows from 5 to 6.
test_each_isolation_shares_as_its_name_says()
{
	local about rates

	alone rate "$LINK"
	while read -r about rates; do
		change "$about"
		streams 4 "$HEAVY",{src=1\,dst=3,src=1\,dst=4,src=2\,dst=3,src=5\,dst=6\,n=6}
		# shellcheck disable=SC2086
		check_rates $rates
	done <<-END
		flows		26 26 26 160
		hosts		60 60 60 60
		dual-srchost	40 40 80 80
		dual-dsthost	40 80 40 80
	END
}

# One host has one flow, and another eight. The last stream is a call, on the busy host, which is
# over its flow's share and within its class's.
test_hosts_and_classes_hold_beside_the_words_of_red()
{
	local about

	for about in 'max_p 0.02' 'min 5p max 15p' 'alpha 3 beta 2' 'adapt floyd'; do
		alone rate "$LINK" dual-srchost diffserv4
		# shellcheck disable=SC2086
		change $about
		streams 3 "$HEAVY",{src=1,src=2\,n=8} ect,src=2,gap=25000,tos=184
		check_rates 100 100 40
		check_unharmed 2 9
	done
}

# A server, 1, has a client with 6 connections and two with one. Then it has a second address.
test_the_hosts_at_the_other_end_share_a_hosts_part()
{
	local about near far kind

	alone rate "$LINK"
	for about in 'srchost src dst ect' 'dsthost dst src ect6'; do
		read -r _ near far kind <<<"$about"
		change "dual-${about%% *}"
		# Short flows count for less, so they are aged first.
		streams 0.5 "$kind,gap=3000,$near=1,$far=2,n=6"
		streams 3 "$kind,gap=3000,$near=1,$far="{2\,n=6,3,4}
		check_rates 80 80 80
		streams 3 "$kind,gap=3000,$near="{"1,$far="{2\,n=6,3},"5,$far=2"}
		check_rates 60 60 120
	done
	check_eq "the hosts that tc lists" \
		"$(tc -n "$ns" class show dev d0 | grep -o '2001:[^ ]*' | xargs)" \
		'2001:db8:2::1 2001:db8:2::5'
}

test_many_peers_gain_a_host_nothing_and_delay_none_of_its_sparse_flows()
{
	local sparse=ect,len=150,gap=97000,src=1

	alone rate "$LINK" dual-srchost
	streams 4 "$HEAVY,src="{1\,dst=1\,dsts=30\,n=30,2} "$sparse",{dst=1\,start=2500,start=2550}
	check_stream 1 per_second 116 124
	check_unharmed 2 6
	check_unharmed 3 6
}

test_a_flood_of_forged_peers_leaves_a_server_half()
{
	alone rate "$LINK" dual-dsthost buckets 1000
	streams 4 "$HEAVY,src=1" syn,n=60000,src=2,srcs=60000,len=200,gap=400,start=200
	check_stream 0 per_second 110 130
}

# The page has 30 kB, which half of the link carries in 100 ms.
test_a_clients_fifty_connections_do_not_starve_anothers_page()
{
	local report

	need_cmd jq
	need_module sch_ared
	dumbbell 1gbit 20
	ns_add other
	dumbbell_port to_other 3 "$other" | ip -n "$rtr" -batch -
	dumbbell_host "$other" 3
	tc -n "$snd" qdisc add dev eth0 root ared rate 5mbit nat dual-srchost
	report=$("$bin/flowgen" --from "$snd" --addr 10.0.1.1 --time 8 --warmup 3 \
		"to=$rcv,n=50,type=kept,size=1e9" "to=$other,type=web,size=30000,gap=0.2,start=3")
	check_range "the page's time" "$(jq '.groups[1].completion_ms' <<<"$report")" 70 200
}

# A sparse flow waits behind a heavy one only if they share a queue.
test_some_isolations_give_a_host_one_queue()
{
	local about waits i sparse=ect,len=200,gap=97000,start=1000

	alone rate "$LINK"
	while read -r about waits; do
		change "$about"
		streams 2 "$sparse",{src=1\,dst=4,src=2\,dst=3,src=1\,dst=3} "$HEAVY,src=1,dst=3"
		for i in 0 1 2; do
			if [[ ${waits:i:1} == y ]]; then
				check_stream "$i" mean_wait_ms 100 1000
			else
				check_stream "$i" wait_ms 0 7
			fi
		done
	done <<-END
		flowblind	yyy
		srchost		yny
		dsthost		nyy
		hosts		nny
		triple-isolate	nnn
	END
}

test_triple_isolate_holds_back_a_busy_host_at_either_end()
{
	local kind

	alone rate "$LINK" triple-isolate
	for kind in ect ect6; do
		streams 4 "$kind",gap=3000,{src=1\,dsts=8\,n=8,src=0x100\,srcs=8\,n=8\,dst=2,src=3\,dst=4}
		check_rates 80 80 80
	done
}

test_a_sparse_flow_on_a_busy_host_does_not_wait()
{
	alone rate "$LINK" dual-srchost
	streams 4 "$HEAVY,n=40,srcs=8,src=1" ect,len=150,gap=97000,start=1500,src=1
	check_unharmed 1 6
}

test_neither_new_flows_nor_inner_addresses_gain_a_host_more()
{
	local about

	alone rate "$LINK" dual-srchost
	for about in ect,n=100000,gap=5500 vxlan,n=9,gap=3000; do
		streams 5 "$HEAVY,src=1" "$about,src=2,start=200"
		check_stream 0 per_second 115 130
	done
}

test_a_flood_of_new_flows_takes_half_of_its_own_host_and_nothing_from_others()
{
	alone rate "$LINK" dual-srchost
	streams 6 "$HEAVY,src="{1,2,3} ect,n=100000,gap=2000,src=3,start=300
	check_stream 0 per_second 77 83
	check_stream 1 per_second 77 83
	check_stream 2 per_second 36 46
}

test_a_flood_of_forged_hosts_leaves_the_others_their_half()
{
	alone rate "$LINK" dual-srchost buckets 1000
	streams 4 "$HEAVY,src=1" syn,n=60000,src=2,srcs=60000,len=200,gap=400,start=200
	check_stream 0 per_second 110 130
	show
	check_range memory "$(shown memory)" 200000 500000
}

test_the_busiest_hosts_are_named()
{
	local classes

	alone rate "$LINK" dual-dsthost
	streams 1 ect,gap=9000,dst=7 ect6,gap=5000,dst=8 ect,n=30,dsts=30,dst=0x100,gap=9000
	mapfile -t classes < <(tc -n "$ns" -s class show dev d0 | grep '^class')
	check_eq "the classes" "${#classes[@]}" 17
	check_match "the busiest" "${classes[1]}" ' 2001:db8:2::8 '
	check_match "the next" "${classes[2]}" ' 192.0.0.7 '
}

test_changes_of_mode_neither_reorder_nor_lose()
{
	alone rate 2mbit limit 2m nodrop
	changing 0.05 6 dual-srchost diffserv4 srchost nat 'triple-isolate precedence' flowblind \
		'fwmark 1' 'flows besteffort nonat fwmark 0'
	streams 3 ect,n=10,srcs=3,dsts=2,gap=4000 ect,tos=0xba,mark=1,gap=9000
	wait $!
	check_eq "lost and reordered" "$(result 0 lost) $(result 0 reordered)" '0 0'
	check_eq "of the marked" "$(result 1 lost) $(result 1 reordered)" '0 0'
}

needs_exact_time
run_tests "$@"
