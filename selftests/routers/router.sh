#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# For "make test-routers": what the other files test at too great a length for it, and
# what another processor or C library could get wrong.
# shellcheck disable=SC2154 source=selftests/lib.sh
source "$(dirname "$0")/../lib.sh"
# shellcheck source=selftests/lib/streams.sh
source "$root/selftests/lib/streams.sh"
# shellcheck source=selftests/lib/setup.sh
source "$root/selftests/lib/setup.sh"

figure() { json_get "$report" "$1"; }

# crowd ALGORITHM SECONDS: twenty flows, of which the second half of the time is measured.
crowd()
{
	dumbbell 256kbit 40 bfifo limit 24000
	set_sysctl "$snd" net.ipv4.tcp_ecn=0
	report=$("$bin/flowgen" --from "$snd" --to "$rcv" --time "$2" --warmup $(($2 / 2)) \
		--samples 50 --queue "$rtr,to_rcv,10:,256kbit" "n=20,cc=$1,mss=1000,spread=2")
	note "$1 loses $(figure loss_pct) % and uses $(figure link_pct) % of the link"
}

test_a_crowd_loses_far_less_under_subtcp_than_under_cubic()
{
	need_module tcp_subtcp
	crowd cubic 16
	check_range "cubic's loss" "$(figure loss_pct)" 10 60
	crowd subtcp 50
	check_range "subtcp's loss" "$(figure loss_pct)" 0 1
	check_range "the link's use" "$(figure link_pct)" 80 101
}

each_fills_a_link_on_marks_alone()
{
	dumbbell 2mbit 20 ared
	report=$("$bin/flowgen" --from "$snd" --to "$rcv" --time 9 --warmup 3 \
		--queue "$rtr,to_rcv,10:,2mbit" "n=3,cc=$cc")
	check_range "the link's use" "$(figure link_pct)" 85 101
	check_eq "drops" "$(figure drops)" 0
}

test_one_queue_marks_a_flood_and_keeps_its_rate()
{
	alone rate 2mbit noflows
	streams 2 ect,n=3,gap=3500
	check_stream 0 per_second 247 253
	check_stream 0 marked 20 570
	show
	check_eq "the marks that tc shows" "$(shown marked)" "$(result 0 marked)"
}

# The guest cannot send that fast, so a size table makes each frame count as 10 MB.
test_rates_and_counters_go_beyond_32_bits()
{
	backlog_device 1
	tc -n "$ns" qdisc add dev d0 root handle 10: stab overhead 9999000 ared rate 40gbit \
		limit 1g nodrop
	streams 1.2 ect,burst=50,gap=100000
	check_stream 0 passed 600
	check_stream 0 per_second 495 505
	show
	check_eq "the rate" "$(shown rate)" 5000000000
	check_eq "the class's bytes" "$(json_get "${shown#*\"classes\"}" bytes)" 6000000000
}

test_the_checker_finds_the_parts_and_reads_the_queue()
{
	a_line
	configure 'upload = 1 Mbit'
	setup start
	goes up 0.85 1
	report=$(in_ns "$ns" "$root/check/ared-check" --json eth0) || (($? == 1)) || fail "$report"
	check_match "the report" "$report" '"id":"plugin","severity":"ok"'
	report=$(in_ns "$ns" "$root/check/ared-check" --metrics)
	check_match "the metrics" "$report" 'ared_rate_bytes_per_second\{[^}]*\} 125000'
}

add_cases_for subtcp ecnab lildh vegas_afr
run_tests "$@"
