#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# RED's marks and drops, counted in real packets at known backlogs.
# shellcheck source=selftests/lib.sh
source "$(dirname "$0")/lib.sh"
# shellcheck source=selftests/lib/backlog.sh
source "$root/selftests/lib/backlog.sh"

# p_b rises by 0.01 with each packet above 10.
RED=(limit 100000 min 10000 max 30000 max_p 0.2 wq 1 adapt off)

check_slope()
{
	shaped htb 2mbit "${RED[@]}"
	offer 10:100 15:1000 25:1000 30:100
	check_eq "marks at min" "$(result 0 marked)" 0
	check_picks 1 marked 0.05
	check_picks 2 marked 0.15
	check_eq "marks at max" "$(result 3 marked)" 100
	check_range "the longest run unmarked at p_b 0.05" "$(result 1 longest_unpicked)" 14 20
	show
	check_eq drops "$(shown drops)" 0
}

test_marks_follow_the_slope_ipv4()
{
	check_slope
}

test_marks_follow_the_slope_ipv6()
{
	address=fd00::2 check_slope
}

test_packets_without_ecn_are_dropped_instead()
{
	shaped htb 2mbit "${RED[@]}"
	offer -n 10:100 20:1000 35:100
	check_eq "drops at min" "$(result 0 dropped)" 0
	check_picks 1 dropped 0.1
	check_eq "drops above max" "$(result 2 dropped)" 100
	show
	check_eq early_drops "$(shown early_drops)" "$(result 1 dropped)"
	check_eq forced_drops "$(shown forced_drops)" 100
}

test_noecn_drops_what_could_be_marked()
{
	shaped htb 2mbit "${RED[@]}" noecn
	offer 20:1000
	check_picks 0 dropped 0.1
	check_eq marks "$(result 0 marked)" 0
}

test_gentle_climbs_to_one_at_twice_max()
{
	shaped htb 2mbit "${RED[@]}" max_p 0.1 gentle
	offer 35:600 60:100
	check_picks 0 marked 0.25
	check_eq "marks at twice max" "$(result 1 marked)" 100
}

test_harddrop_drops_forced_picks_only()
{
	shaped htb 2mbit "${RED[@]}" harddrop
	offer 20:500 40:100
	check_picks 0 marked 0.1
	check_eq "drops in the band" "$(result 0 dropped)" 0
	check_range "drops at max" "$(result 1 dropped)" 97 100
}

test_nodrop_lets_unmarkable_packets_pass()
{
	shaped htb 2mbit "${RED[@]}" nodrop
	offer -n 20:200 40:100
	check_eq drops "$(($(result 0 dropped) + $(result 1 dropped)))" 0
	change drop
	offer -n 40:20
	check_eq "drops once it is off" "$(result 0 dropped)" 20
}

test_limit_holds_even_for_ecn()
{
	shaped htb 100kbit limit 20000 min 20000 max 20000 adapt off
	offer 19:10 40:10
	check_eq "drops just under the limit" "$(result 0 dropped)" 0
	check_range "drops at the limit" "$(result 1 dropped)" 9 10
}

test_counters_agree_with_the_wire()
{
	shaped htb 2mbit "${RED[@]}"
	# One packet a step, so that none is an uncounted filler.
	offer 0:1 {1..10}:2 11:1 12:1 13:1 14:1 15:300
	show
	local marked=0 i

	for i in "${!results[@]}"; do
		((marked += $(result "$i" marked))) || :
	done
	check_range "marks on the wire" "$marked" 10 60
	check_eq early_marks "$(shown early_marks)" "$marked"
	check_eq forced_marks "$(shown forced_marks)" 0
}

test_gso_counts_by_wire_bytes_and_segments()
{
	need_cmd ethtool
	shaped htb 8mbit limit 400000 min 40000 max 120000 max_p 0.02 wq 1 adapt off
	in_ns "$ns" ethtool -K d0 tx-udp-segmentation off
	# Without the headers of all their segments, 30 of these would be short of max.
	offer -g 4 10:20 20:700 30:20
	check_eq "marks at min" "$(result 0 marked)" 0
	check_eq "marks at max" "$(result 2 marked)" 80
	# Each packet has the chance of four, and a pick marks all four.
	check_range "marked frames at p_b 0.01" "$(result 1 marked)" 120 320
	show
	check_range forced_marks "$(shown forced_marks)" 80 84
}

test_average_lets_a_burst_pass()
{
	shaped htb 2mbit "${RED[@]}" wq 0.005
	# 40 (1 - 0.995^n) is 10 after some 60 packets, and 30 after 280.
	offer 40:25 40:300 40:100
	check_eq "marks in the burst" "$(result 0 marked)" 0
	check_eq "marks once it stands" "$(result 2 marked)" 100
}

# At 250 packets a second and wq 0.002, the average halves in 1.39 s.
check_idle_decay()
{
	local before after

	shaped "$1" 2mbit "${RED[@]}" min 5000 max 5000 wq 0.002 bandwidth 2mbit avpkt 1000
	offer 20:500 0ms "!tc -s -j qdisc show dev d0 handle 10: >$tmp/before" 700ms 0:1 \
		2000ms 0:1
	check_eq "marks after a short rest" "$(result 1 marked)" 1
	check_eq "marks after a long one" "$(result 2 marked)" 0
	show
	before=$(json_get "$(<"$tmp/before")" avg_queue) after=$(shown avg_queue)
	check_range "what is left of the average after 2.7 s" "$(calc "$after / $before")" 0.2 0.28
}

test_average_decays_while_idle_under_htb()
{
	check_idle_decay htb
}

test_average_decays_while_idle_under_tbf()
{
	check_idle_decay tbf
}

needs_exact_time
run_tests "$@"
