#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Multicast on its way in, which has crossed the line and cannot slow down.
# shellcheck disable=SC2154 source=selftests/lib.sh
source "$(dirname "$0")/lib.sh"
# shellcheck source=selftests/lib/streams.sh
source "$root/selftests/lib/streams.sh"

# The link is 400 frames a second. Television takes four fifths of it, and a flood twice all.
LINK=3200kbit
TV=group=1,gap=3125,dst=1
FLOOD=udp,group=1,gap=1250,dst=2
HEAVY=udp,gap=2000

# The others' drops hold the wire too, so they get two thirds of the fifth that is left.
test_it_loses_nothing_and_counts_against_the_rate()
{
	local about

	alone rate "$LINK" ingress
	for about in 'udp flows' 'ect6 dual-dsthost' 'qinq-pppoe diffserv4'; do
		change "${about#* }"
		streams 4 "${about% *},$TV" "$HEAVY,n=4,dsts=4"
		check_unharmed 0 15
		check_stream 1 per_second 50 58
	done
}

# That is 1 frame in 8, but each of the others' holds the wire half as long again.
test_a_flood_leaves_the_others_an_eighth()
{
	alone rate "$LINK" ingress dual-dsthost
	streams 4 "$FLOOD" "$HEAVY"
	check_rates 329 47
}

test_nor_does_it_hold_up_a_call_or_another_group()
{
	alone rate "$LINK" ingress dual-dsthost
	streams 4 "$FLOOD" "$HEAVY" udp,len=150,gap=47000,start=1000,dst=3 \
		udp6,group=1,len=150,gap=97000,start=1000
	check_unharmed 2 5
	check_unharmed 3 10
}

test_alone_it_has_the_whole_rate_and_is_shown()
{
	need_cmd jq
	alone rate "$LINK" ingress dual-dsthost diffserv3
	show_after 1.5 2 "$FLOOD"
	check_rates 400
	check_eq "best effort's backlog" "$(jq '.[0].classes[1].backlog' <<<"$shown")" \
		"$(shown backlog)"
	check_match "the hosts" "$(tc -n "$ns" class show dev d0)" ' 233.252.0.2 '
}

test_it_has_only_its_share_on_the_way_out_or_in_a_class_that_was_named()
{
	alone rate "$LINK"
	streams 2 "udp,$TV" "$HEAVY"
	check_rates 200 200
	change ingress diffserv3 fwmark 3
	streams 2 "udp,$TV,mark=1" "$HEAVY"
	check_stream 0 per_second 15 20
}

test_changes_of_direction_neither_reorder_nor_lose()
{
	alone rate "$LINK" limit 2m nodrop
	changing 0.05 20 ingress egress
	streams 2 "ect,$TV" ect,gap=4000
	wait $!
	check_eq "lost and reordered" "$(result 0 lost) $(result 0 reordered)" '0 0'
}

needs_exact_time
run_tests "$@"
