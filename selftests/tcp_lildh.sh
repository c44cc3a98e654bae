#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# tcp_lildh's rate after each kind of event, against the scripted peer.
# shellcheck disable=SC2154
# shellcheck source=selftests/lib.sh
source "$(dirname "$0")/lib.sh"
# shellcheck source=selftests/lib/peer.sh
source "$root/selftests/lib/peer.sh"

# The first loss ends slow start, at about 13 packets an epoch.
lildh()
{
	need_module tcp_lildh
	peer cc=lildh drop=15 "$@"
}

# The changes of rate from that time on, other than increases.
decreases()
{
	trace_all "time > $1 && rate < was_rate - 0.3" 'sprintf("%.0f", was_rate - rate)'
}

test_a_loss_ends_slow_start_at_half_the_rate()
{
	lildh time=600ms
	check_range "the rate's share of the window" \
		"$(trace_first 'entered == "recovery"' 'rate / was_cwnd')" 0.45 0.55
}

test_the_rate_gains_alpha_an_epoch_and_is_paced_evenly()
{
	lildh time=1800ms
	check_range "the slope" "$(trace_slope 'time > 600' rate)" 0.9 1.05
	check_range "the shortest gap" "$(trace_min 'send && time > 600' 'gap * pacing / 1000')" 0.9 1.1
	check_range "the longest gap" "$(trace_max 'send && time > 600' 'gap * pacing / 1000')" 0.9 1.1
}

test_the_decrease_follows_the_loss_ratio()
{
	lildh drop=200,330-332 time=2800ms
	check_eq "the list of decreases" "$(decreases 600)" "1 3"
}

test_parameters_set_the_law()
{
	set_param tcp_lildh alpha 0.5
	set_param tcp_lildh beta 3
	lildh drop=220 time=2200ms
	check_range "the slope" "$(trace_slope 'time > 600 && time < 1400' rate)" 0.45 0.53
	check_eq "the list of decreases" "$(decreases 600)" 3
}

# The steepest decrease, as a share of the rate, when a third of an epoch is lost.
after_heavy_loss()
{
	lildh drop=100-400/25 drop=450-465/2 time=4s
	trace_max 'time > 600' '1 - rate / was_rate'
}

test_history_makes_unusual_loss_cost_more()
{
	local with without

	need_module tcp_lildh
	with=$(after_heavy_loss)
	set_param tcp_lildh history 0
	without=$(after_heavy_loss)
	check_range "LILD's decrease" "$without" 0.2 0.45
	check_range "LILD/H's decrease" "$with" "$(calc "1.15 * $without")" 0.8
}

test_a_wide_eta_takes_all_loss_for_random()
{
	set_param tcp_lildh eta 16
	check_range "the decrease" "$(after_heavy_loss)" 0.2 0.45
}

test_it_follows_a_path_that_narrows()
{
	lildh rate=400 queue=10 at=4s:rate=100 time=6s
	check_range "the rate before" "$(trace_mean 'send && time > 3000 && time < 4000' pacing)" 360 440
	check_range "the rate a second after" "$(trace_mean 'send && time > 5000' pacing)" 70 125
}

test_an_echo_costs_one_packet_and_lasting_echoes_more()
{
	lildh mark=200 time=1800ms
	check_eq "the list of decreases" "$(decreases 600)" 1
	lildh mark=1500ms-3s time=3s
	check_range "the rate under constant marks" "$(trace_last ack rate)" 1.9 5
}

test_a_timeout_starts_again_from_one_packet()
{
	lildh drop=1500ms-2100ms time=3500ms
	check_eq "the window" "$(trace_first 'entered == "loss"' cwnd)" 1
	check_range "the threshold's share of the rate" \
		"$(trace_first 'entered == "loss"' 'ssthresh / was_rate')" 0.44 0.52
	check_range "the rate at the end" "$(trace_last ack rate)" 11 24
}

test_undo_gives_back_a_decrease()
{
	lildh late=200-203 lateness=180ms time=2200ms
	check_range "the number of needless retransmissions" "$(trace_count 'resend && seg > 15')" 1 4
	check_range "the decrease" "$(trace_max 'time > 600' 'was_rate - rate')" 0.9 10
	check_range "the rate regained at once" "$(trace_max 'time > 600' 'rate - was_rate')" 1.9 10
}

test_it_repairs_losses_without_sack()
{
	lildh sack=0 drop=200,300-302 segments=450
	check_eq "the list of retransmissions" "$(trace_resends)" "15 200 300 301 302"
	check_range "the lowest rate" "$(trace_min 'time > 1500' rate)" 15 30
}

needs_exact_time
run_tests "$@"
