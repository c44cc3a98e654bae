#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Windows below one packet, as gaps between real segments.
# shellcheck disable=SC2154 source=selftests/lib.sh
source "$(dirname "$0")/lib.sh"
# shellcheck source=selftests/lib/peer.sh
source "$root/selftests/lib/peer.sh"
# shellcheck source=selftests/lib/subtcp.sh
source "$root/selftests/lib/subtcp.sh"

# with_law INCREASE PEER-ARGUMENT...
with_law()
{
	set_param tcp_subtcp increase "$1"
	yielding rwnd=20 "${@:2}"
}

# check_gaps WHAT CONDITION MS...: the gaps before those segments, each within 3 %.
check_gaps()
{
	local got want=("${@:3}") i

	read -ra got <<<"$(trace_all "send && $2" 'int(gap)')"
	for i in "${!want[@]}"; do
		check_range "$1, gap $i of ${got[*]:0:${#want[@]}}" "${got[i]-none}" \
			$((want[i] * 97 / 100)) $((want[i] * 103 / 100))
	done
}

check_no_resends()
{
	check_eq retransmissions "$(trace_count 'send && resend')" 0
	check_eq timeouts "$(trace_count 'state == "loss" || backoff')" 0
}

# Marks every segment. Sets $last to the one before the first gap over 1.5 s, and $long to that.
find_long_gap()
{
	with_law halving mark=1-1000 time=15s
	last=$(trace_first 'send && gap > 1500' 'seg - 1')
	long=$(trace_first 'send && gap > 1500' 'int(gap)')
}

test_halving_doubles_the_pause_for_a_mark_and_halves_it_for_an_ack()
{
	find_long_gap
	check_gaps "under marks" "seg >= $last - 2" $((long / 8)) $((long / 4)) $((long / 2)) "$long"
	with_law halving "mark=1-$last" time=15s
	check_gaps "after marks" "seg > $last" "$long" $((long / 2)) $((long / 4)) $((long / 8))
	check_no_resends
}

test_scaled_takes_a_fixed_step_off_the_pause()
{
	find_long_gap
	set_param tcp_subtcp scaled_increase 2
	with_law scaled "mark=1-$last" time=15s
	check_gaps "after marks" "seg > $last" "$long" $((long - 200)) $((long - 400)) $((long - 600))
}

test_bandwidth_gains_a_share_of_the_rate()
{
	find_long_gap
	set_param tcp_subtcp bandwidth_percent 25
	with_law bandwidth "mark=1-$last" time=15s
	check_gaps "after marks" "seg > $last" "$long" $((long * 4 / 5)) $((long * 16 / 25))
}

test_fair_lengthens_the_gap_in_steps_and_shortens_it_again()
{
	with_law fair mark=1-30 segments=40 time=200s
	# The pacing rate in a pause is the gap's.
	check_eq "the number of marks that did not lengthen it, or doubled it" "$(trace_awk '
		ack && seg > 20 && seg <= 30 { n += pacing >= before || 1.5 * pacing < before }
		ack { before = pacing } END { print n }')" 0
	check_range "what ten ACKs leave of it" \
		"$(trace_last send "gap / $(trace_max send gap)")" 0 0.9
	check_no_resends
}

# check_floor PEER-ARGUMENT...: 1/1000 at 12 ms is beyond fq's horizon of 10 s.
check_floor()
{
	with_law halving rtt=12ms mark=1-1000 time=65s "$@"
	check_range "the longest gap" "$(trace_max send gap)" 11900 13000
	check_range "segments that far apart" "$(trace_count 'send && gap > 11900')" 3 5
	check_no_resends
}

test_falls_to_a_thousandth_of_a_packet_without_a_timeout()
{
	check_floor
}

test_falls_as_far_through_fq()
{
	need_module sch_fq
	check_floor run="tc qdisc add dev peer0 root fq"
}

test_falls_as_far_over_ipv6_with_gso_and_no_sack()
{
	check_floor ipv6=1 gso=1 sack=0 timestamps=0
}

test_gaps_do_not_add_up_over_repeated_timeouts()
{
	with_law halving rtt=12ms mark=1-1000 drop=30s-50s time=90s
	check_range timeouts "$(trace_max send backoff)" 4 7
	check_range "the longest gap" "$(trace_max send gap)" 11900 19000
}

test_one_late_ack_barely_lengthens_the_gap()
{
	with_law halving rtt=12ms mark=1-1000 late=25s-35s lateness=3s time=65s
	check_range "when it is acknowledged" "$(trace_first 'ack && time > 25000' time)" 33000 37000
	check_range "the gap after that" "$(trace_first 'send && time > 37000' gap)" 15000 17500
}

# Kernels before 6.15 have no such setting, and keep the longer gap.
test_gaps_stay_below_tcp_rto_max()
{
	local longest=12000 setting=()

	[[ ! -f /proc/sys/net/ipv4/tcp_rto_max_ms ]] ||
		longest=2000 setting=(sysctl=tcp_rto_max_ms=2400)
	with_law halving rtt=12ms mark=1-1000 time=40s "${setting[@]}"
	check_range "the longest gap" "$(trace_max send gap)" $((longest - 100)) $((longest * 11 / 10))
}

test_loss_takes_it_below_one_packet_without_ecn()
{
	local sack

	for sack in 1 0; do
		with_law bandwidth ecn=0 "sack=$sack" drop=12-200/3 time=60s
		check_range "the longest gap after an ACK, with sack=$sack" \
			"$(trace_max 'send && !resend && flight <= 1' gap)" 400 60000
	done
}

test_fair_recovers_promptly_when_marks_stop()
{
	local longest

	with_law fair rtt=40ms mark=0s-20s time=60s
	longest=$(trace_max send 'int(gap)')
	check_range "the gap under marks" "$longest" 900 3000
	# Ten turns of bounded steps, and then it doubles.
	check_range "when 8 packets are in flight again" \
		"$(trace_first 'send && time > 20000 && flight >= 8' time)" \
		21000 $((20000 + 12 * longest))
}

test_idling_ends_the_pause()
{
	find_long_gap
	with_law bandwidth "mark=1-$last" "at=0s:write=$last" at=40s:write=5 time=45s
	check_range "the wait for the first segment" \
		"$(trace_first "send && seg > $last" 'time - 40000')" 0 50
	check_range "the gaps after it" "$(trace_max "send && seg > $last + 1" gap)" 90 110
}

test_the_next_algorithm_starts_at_once()
{
	local at

	find_long_gap
	at=$(trace_first "send && seg == $last" 'int(time) + 500')
	need_module sch_fq
	with_law halving "mark=1-$last" "time=$((at + 3000))ms" "at=${at}ms:cc=reno" \
		run="tc qdisc add dev peer0 root fq"
	check_range "the wait for its first segment" "$(trace_first "send && seg > $last" "time - $at")" 0 20
	check_range "the gaps after that" "$(trace_max "send && seg > $last + 1" gap)" 0 110
	check_range "Reno's window in the end" "$(trace_last ack cwnd)" 10 100
	check_no_resends
}

test_a_timeout_in_the_first_window_skips_slow_start()
{
	with_law fair drop=0s-1s time=3s
	check_range ssthresh "$(trace_first 'ack && seg >= 2' ssthresh)" 1 2
	with_law fair drop=1s-2s time=5s
	check_range "ssthresh after a later one" "$(trace_first 'state == "loss"' ssthresh)" 5 40
}

test_fair_retries_ever_more_slowly_and_comes_back()
{
	with_law fair drop=0s-20s segments=30 time=120s
	check_range "the retries in 20 s" "$(trace_count 'resend && time < 20000')" 4 20
	check_range "the last one's gap" "$(trace_last 'resend && time < 20000' gap)" 2000 15000
}

# The path holds 5 packets, and the receivers are Linux's own.
test_twenty_flows_share_a_slow_link_without_loss()
{
	local report

	need_module tcp_subtcp
	dumbbell 256kbit 40 ared limit 40000
	report=$("$bin/flowgen" --from "$snd" --to "$rcv" --time 120 --warmup 70 --samples 50 \
		--queue "$rtr,to_rcv,10:,256kbit" n=20,cc=subtcp,mss=1000,spread=10)
	check_eq "drops, timeouts and starved flows" \
		"$(json_get "$report" drops) $(json_get "$report" timeouts) $(json_get "$report" starved)" \
		"0 0 0"
	check_range "the link's use" "$(json_get "$report" link_pct)" 90 101
}

needs_exact_time
run_tests "$@"
