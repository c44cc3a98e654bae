#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The rules that move max_p, and what adapt auto measures and guards.
# shellcheck source=selftests/lib.sh
source "$(dirname "$0")/lib.sh"
# shellcheck source=selftests/lib/backlog.sh
source "$root/selftests/lib/backlog.sh"

BAND=(limit 100000 min 10000 max 30000 wq 1)

check_max_p()
{
	show
	check_range "cur_max_p $1" "$(shown cur_max_p)" "$2" "$3"
}

test_feng_multiplies_above_max_and_divides_below_min()
{
	shaped htb 2mbit "${BAND[@]}" max_p 0.04 alpha 3 beta 2
	offer 20:50
	check_max_p "within the band" 0.0399 0.0401
	offer 0:1
	check_max_p "after falling below min" 0.0133 0.0134
	offer 35:50
	check_max_p "after one stay above max" 0.0266 0.0267
	# Down once more, then up four times; and the marks follow.
	offer 35:2 25:2 35:2 25:2 35:2 25:2 35:2 20:1000
	check_max_p "after four more" 0.1422 0.1423
	check_picks 7 marked 0.0711
}

test_feng_keeps_max_p_within_bounds()
{
	shaped htb 2mbit "${BAND[@]}" max_p 0.02 alpha 100 beta 100
	offer 15:1 5:1 15:1 5:1 15:1 5:1
	check_max_p "after three falls" 0.0000999 0.0001001
	offer 35:1 25:1 35:1 25:1 35:1 25:1
	check_max_p "after three rises" 1 1
}

test_floyd_steps_twice_a_second()
{
	shaped htb 2mbit "${BAND[@]}" max_p 0.1 adapt floyd
	offer 28:1250 20:1000
	# Ten steps of 0.01 have doubled max_p.
	check_range "marks at mid-band, 95 at first" "$(result 1 marked)" 125 225
	sleep 30
	check_max_p "after idling" 0.009 0.01
}

test_off_holds_max_p()
{
	shaped htb 2mbit "${BAND[@]}" max_p 0.1 adapt off
	offer 35:300 5:300
	check_max_p "" 0.0999 0.1001
}

check_measures_the_link()
{
	shaped "$1" 4mbit noflows target 40ms
	offer 20:500
	show
	check_range drain_rate "$(shown drain_rate)" 480000 520000
	check_range "max, twice the target" "$(shown max)" 38000 42000
	if [[ $1 == htb ]]; then
		tc -n "$ns" class change dev d0 classid 1:1 htb rate 200kbit burst 1 cburst 1 quantum 1000
	else
		tc -n "$ns" qdisc change dev d0 root tbf rate 200kbit burst 1100 limit 1m
	fi
	offer 6:200
	show
	check_range "the new drain_rate" "$(shown drain_rate)" 24000 27000
	check_range "max, twice the four packets that a slow link needs" "$(shown max)" 7950 8000
}

test_auto_measures_the_link_under_htb()
{
	check_measures_the_link htb
}

test_auto_measures_the_link_under_tbf()
{
	check_measures_the_link tbf
}

test_auto_marks_more_above_the_target_and_less_below()
{
	shaped htb 2mbit noflows
	sleep 1
	check_max_p "before any traffic" 0.0199 0.0201
	check_eq max_p "$(shown max_p)" 0.02
	offer 16:200 16:1500 16:200 2:2500 2:200
	check_range "marks at first" "$(result 0 marked)" 0 25
	check_range "marks after 6 s above the target" "$(result 2 marked)" 28 70
	check_range "marks after 10 s below it" "$(result 4 marked)" 0 8
}

test_auto_keeps_what_the_admin_gave()
{
	shaped htb 2mbit "${BAND[@]}" max_p 0.2
	offer 25:1000
	check_picks 0 marked 0.15
	change max_p auto
	offer 28:2000 28:100 10:100
	check_range "marks in the band, once max_p is free" "$(result 1 marked)" 11 40
	check_eq "marks at min" "$(result 2 marked)" 0
	show
	check_eq thresholds "$(shown limit) $(shown min) $(shown max)" "100000 10000 30000"
}

test_auto_spares_a_few_packets_without_ecn_while_it_marks_heavily()
{
	shaped htb 2mbit noflows limit 100000 bandwidth 2mbit avpkt 1000
	offer -n 60:40 60:400
	check_eq "drops of a few" "$(result 0 dropped)" 0
	check_range "drops of many, a quarter" "$(result 1 dropped)" 85 105
}

test_auto_drops_from_senders_that_ignore_marks()
{
	shaped htb 2mbit noflows limit 100000
	offer 80:300 80:500 80:100
	check_eq "drops in the first 1.2 s" "$(result 0 dropped)" 0
	check_eq "drops after 3 s" "$(result 2 dropped)" 100
	sleep 3
	offer 80:100
	check_eq "drops once that is over" "$(result 0 dropped)" 0
}

needs_exact_time
run_tests "$@"
