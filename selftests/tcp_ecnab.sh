#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# tcp_ecnab's window after each kind of event, against the scripted peer.
# shellcheck disable=SC2154
# shellcheck source=selftests/lib.sh
source "$(dirname "$0")/lib.sh"
# shellcheck source=selftests/lib/peer.sh
source "$root/selftests/lib/peer.sh"

# Slow start has the window at 24 when the ACK of segment 15 comes.
ecnab()
{
	need_module tcp_ecnab
	peer cc=ecnab "$@"
}

# check_reductions WANT: each as the state entered and the threshold set.
check_reductions()
{
	check_eq "the list of reductions" \
		"$(trace_all 'entered ~ /cwr|recovery|loss/' 'state ":" ssthresh')" "$1"
}

test_an_echo_leaves_beta_and_sets_the_slope_to_alpha()
{
	ecnab mark=15 time=2s
	check_reductions cwr:21
	check_eq "the window after it" "$(trace_first 'was_state == "cwr" && entered' cwnd)" 21
	check_range "the slope" "$(trace_slope 'time > 400')" 0.19 0.21
}

test_echoes_count_once_in_a_round_trip()
{
	ecnab mark=15-30,90 time=900ms
	check_reductions "cwr:21 cwr:18"
}

test_a_loss_halves_and_resets_the_slope()
{
	ecnab mark=15 drop=90 time=1800ms
	check_reductions "cwr:21 recovery:10"
	check_range "the slope" "$(trace_slope 'time > 900')" 0.9 1.1
}

test_a_loss_during_an_echos_reduction_costs_half_in_all()
{
	ecnab mark=15 drop=20 time=1300ms
	check_reductions "cwr:21 recovery:12"
	check_range "the slope" "$(trace_slope 'time > 500')" 0.9 1.1
}

test_a_timeout_during_an_echos_reduction_is_a_full_one()
{
	ecnab mark=15 drop=20-45,20@2 sack=0 time=2500ms
	check_eq "the threshold and window" \
		"$(trace_first 'state == "loss"' 'ssthresh " " cwnd')" "12 1"
	check_range "the slope" "$(trace_slope 'state == "open" && time > 1600')" 0.9 1.1
}

test_a_loss_that_a_tail_probe_repairs_is_a_loss()
{
	ecnab mark=15 at=0s:write=80 drop=80 at=1500ms:write=200 sysctl=tcp_slow_start_after_idle=0
	check_eq "the resent" "$(trace_resends)" 80
	check_eq "the last threshold" "$(trace_last ack ssthresh)" 10
	check_range "the slope" "$(trace_slope 'time > 1700')" 0.9 1.1
}

test_a_drop_in_the_local_queue_is_not_an_echo()
{
	ecnab mark=15 time=2500ms "at=650ms:run=tc qdisc add dev peer0 root pfifo limit 0" \
		"at=750ms:run=tc qdisc del dev peer0 root"
	check_eq "the last threshold" "$(trace_last ack ssthresh)" 10
	check_range "the slope" "$(trace_slope 'time > 1500')" 0.9 1.1
}

test_undo_restores_the_slope()
{
	ecnab mark=15 late=90 lateness=60ms time=2500ms
	check_reductions "cwr:21 recovery:10"
	check_range "the slope" "$(trace_slope 'time > 900')" 0.19 0.21
}

test_without_ecn_it_is_reno()
{
	local script=(ecn=0 "drop=15,150,200-230" segments=330) reno

	peer cc=reno "${script[@]}"
	reno=$(trace_all ack 'cwnd "/" ssthresh')
	ecnab "${script[@]}"
	check_eq "the window at each ACK" "$(trace_all ack 'cwnd "/" ssthresh')" "$reno"
}

test_parameters_set_the_law()
{
	set_param tcp_ecnab alpha 0.5
	set_param tcp_ecnab beta 0.75
	ecnab mark=15 time=1500ms
	check_reductions cwr:18
	check_range "the slope" "$(trace_slope 'time > 400')" 0.47 0.53
}

needs_exact_time
run_tests "$@"
