#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# tcp_vegas_afr's window and retransmissions, against the scripted peer and
# against Linux's own receiver.
# shellcheck disable=SC2154
# shellcheck source=selftests/lib.sh
source "$(dirname "$0")/lib.sh"
# shellcheck source=selftests/lib/peer.sh
source "$root/selftests/lib/peer.sh"

vegas()
{
	need_module tcp_vegas_afr
	peer cc=vegas_afr "$@"
}

# A path that holds 16 segments, which slow start has filled by segment 60.
on_path()
{
	vegas rate=160 "$@"
}

# Without SACK, and with the predictor in state 3 by segment 170.
after_two_pairs()
{
	on_path sack=0 drop=70-71,120-121 "$@"
}

# The stack's counts of what is lost and resent must come out even.
check_resends()
{
	check_eq "the list of retransmissions" "$(trace_resends)" "$1"
	check_eq "what is in flight at the end" "$(trace_last ack flight)" 0
}

check_no_timeout()
{
	check_eq "the number of timeouts" "$(trace_count 'entered == "loss"')" 0
}

# queued RATE: an expression for the segments that wait at the bottleneck.
queued() { echo "cwnd - $1 * base_rtt / 1000"; }

test_slow_start_doubles_from_two_every_other_round_trip()
{
	vegas time=950ms
	check_eq "the segments in each round trip" "$(trace_awk 'send { n[int(time / 100)]++ }
		END { for (i = 0; i < 9; i++) printf "%d ", n[i] }')" "2 2 4 4 8 8 16 16 32 "
}

test_it_starts_from_two_however_the_connection_opens()
{
	local how

	for how in fastopen=1 {fastopen=1,fastopen=0}' cc=reno syn_sent_cc=vegas_afr'; do
		# shellcheck disable=SC2086
		vegas time=50ms $how
		check_eq "the first flight with $how" "$(trace_count send)" 2
		check_eq "the base before any segment is timed" "$(trace_last send base_rtt)" 0.000
	done
}

test_a_routes_initial_window_stands()
{
	vegas time=50ms "run=ip route add 192.0.2.2 dev peer0 initcwnd 7"
	check_eq "the first flight" "$(trace_count send)" 7
}

test_slow_start_ends_by_delay_before_any_loss()
{
	vegas rate=200 queue=20 time=3s
	check_eq "the number of drops" "$(trace_count 'fate == "drop"')" 0
	check_range "the threshold" "$(trace_last ack ssthresh)" 20 24
}

test_the_window_follows_the_path_by_one_a_round_trip()
{
	on_path at=2s:rate=80 at=4500ms:rate=160 time=6500ms
	check_range "the queue at first" "$(trace_last 'time < 2000' "$(queued 160)")" 0.9 3.1
	check_range "the queue at half the rate" "$(trace_last 'time < 4500' "$(queued 80)")" 0.9 3.1
	check_range "the queue at the end" "$(trace_last ack "$(queued 160)")" 0.5 3.1
	check_eq "the largest step" "$(trace_max 'time > 2000' '(cwnd - was_cwnd) ^ 2')" 1
	check_range "the slope" "$(trace_slope 'time > 4800 && time < 5400')" 0.85 1.1
}

test_parameters_set_the_queue()
{
	set_param tcp_vegas_afr alpha 6
	set_param tcp_vegas_afr beta 8
	on_path time=3s
	check_range "the queue" "$(trace_last ack "$(queued 160)")" 5.9 8.1
}

test_losses_in_one_window_leave_three_quarters_once()
{
	local sack

	for sack in 0 1; do
		on_path "sack=$sack" drop=100,104,108 segments=160
		check_eq "the number of reductions" "$(trace_count 'entered == "recovery"')" 1
		check_eq "the threshold less 3/4 of the window" \
			"$(trace_first 'entered == "recovery"' 'ssthresh - int(was_cwnd * 3 / 4)')" 0
		check_eq "the window less the threshold afterwards" \
			"$(trace_first 'was_state == "recovery" && entered' 'cwnd - ssthresh')" 0
	done
}

test_a_timeout_halves_and_keeps_the_base()
{
	on_path sack=0 drop=1600ms-1800ms at=1900ms:rtt=130ms segments=240
	check_eq "the threshold less half the window" \
		"$(trace_first 'entered == "loss"' 'ssthresh - int(was_cwnd / 2)')" 0
	check_range "the base" "$(trace_last ack base_rtt)" 100 110
}

test_an_echo_leaves_three_quarters()
{
	on_path mark=160 segments=190
	check_eq "the threshold less 3/4 of the window" \
		"$(trace_first 'entered == "cwr"' 'ssthresh - int(was_cwnd * 3 / 4)')" 0
}

test_idling_renews_the_base()
{
	vegas at=0s:write=20 at=1s:rtt=150ms at=3s:write=20
	check_range "the base before" "$(trace_last 'time < 2000' base_rtt)" 100 104
	check_range "the base after" "$(trace_last ack base_rtt)" 150 154
}

# This part of Vegas-RM is the stack's own NewReno.
test_a_partial_ack_resends_the_next_hole()
{
	set_param tcp_vegas_afr afr 0
	on_path sack=0 drop=100,105 segments=140
	check_resends "100 105"
	check_eq "the ACK that released it" \
		"$(trace_awk 'ack { last = seg; n[seg]++ } resend && seg == 105 { print last, n[last] }')" \
		"104 1"
}

# Only segment 42 follows the lost one, and 80 ms later.
test_one_duplicate_ack_resends_an_overdue_segment()
{
	local script=(sack=0 at=0s:write=40 at=1s:write=1 at=1080ms:write=1 drop=41)

	vegas "${script[@]}"
	check_range "the time of the retransmission" "$(trace_first resend time)" 1180 1195
	check_no_timeout
	check_eq "the threshold for reordering" "$(trace_last ack reordering)" 3
	peer cc=reno "${script[@]}"
	check_eq "Reno's state when it resends" "$(trace_first resend state)" loss
}

test_slight_reordering_resends_nothing()
{
	on_path sack=0 late=80-140/10 lateness=10ms segments=150
	check_resends ""
}

test_two_pairs_double_the_retransmit_and_two_singles_end_that()
{
	after_two_pairs drop=170-171,220,270,320 segments=350
	check_resends "70 71 120 121 170+171 220+221 270+271 320"
	check_no_timeout
	check_eq "the threshold for reordering" "$(trace_max ack reordering)" 3
}

test_one_surprise_changes_nothing()
{
	on_path sack=0 drop=70-71,120,170-171,220-221,270,320-321,370,420-421 segments=450
	check_resends "70 71 120 170 171 220 221 270+271 320+321 370+371 420+421"
}

test_a_pair_is_repaired_in_one_round_trip_for_one_reduction()
{
	after_two_pairs drop=170-171 segments=220
	check_range "the repair's time" "$(trace_awk 'resend && seg == 170 { t = time }
		ack && seg > 170 { print time - t; exit }')" 100 135
	check_eq "the window less 3/4 of the one before" "$(trace_awk '
		entered == "recovery" { w = int(was_cwnd * 3 / 4) }
		was_state == "recovery" && entered { d = cwnd - w } END { print d }')" 0
}

test_a_pair_during_an_echos_reduction_is_doubled_too()
{
	after_two_pairs mark=180 drop=185-186 segments=220
	check_resends "70 71 120 121 185+186"
	check_eq "the threshold at the end of it" "$(trace_last 'state == "recovery"' ssthresh)" \
		"$(trace_last 'state == "cwr"' ssthresh)"
}

test_delayed_acks_do_not_mislead_the_predictor()
{
	local first

	for first in 220 221; do
		after_two_pairs ack_every=2 "drop=170-171,$first,271,320" segments=350
		check_resends "70 71 120 121 170+171 $first+$((first + 1)) 271+272 320"
	done
}

test_afr_stands_aside_with_sack()
{
	on_path drop=70-71,120-121,170 segments=200
	check_match "the list of retransmissions" "$(trace_resends)" '^70.71 120.121 170$'
}

test_afr_can_be_turned_off()
{
	set_param tcp_vegas_afr afr 0
	after_two_pairs drop=170-171 segments=200
	check_resends "70 71 120 121 170 171"
}

test_without_vegas_it_is_reno_with_afr()
{
	set_param tcp_vegas_afr vegas 0
	vegas sack=0 drop=15-16,100-101,200-201 segments=230
	check_eq "the first flight" "$(trace_count 'send && time < 50')" 10
	check_eq "the first threshold" "$(trace_first 'entered == "recovery"' ssthresh)" 12
	check_resends "15 16 100 101 200+201"
}

# The pair at each place in an skb of four segments, and across two.
test_only_one_more_segment_of_a_gso_skb_is_resent()
{
	local at

	set_param tcp_vegas_afr vegas 0
	for at in 300 301 302 303; do
		vegas sack=0 gso=1 sysctl=tcp_min_tso_segs=4 segments=330 \
			"drop=50-51,200-201,$at-$((at + 1))"
		check_resends "50 51 200 201 $at+$((at + 1))"
	done
}

test_spurious_recovery_is_undone_and_teaches_nothing()
{
	# Late pairs would otherwise lead to state 3, and the last loss be doubled.
	on_path sack=0 late=70-71,120-121 lateness=70ms drop=200 segments=240 \
		sysctl=tcp_max_reordering=3
	check_match "the list of retransmissions" "$(trace_resends)" '^70 .*120 .*200$'

	after_two_pairs late=190 lateness=50ms segments=240
	check_resends "70 71 120 121 190+191"
	check_range "the window's share afterwards" "$(trace_awk '
		entered == "recovery" { w = was_cwnd } END { print cwnd / w }')" 1 1.3
}

test_a_timeout_repairs_a_lost_double_retransmit()
{
	local lost want

	while read -r lost want; do
		after_two_pairs "drop=170-171,$lost" segments=200
		check_match "the list of retransmissions" "$(trace_resends)" " 170\+171 $want"
		check_eq "the number of timeouts" "$(trace_count 'entered == "loss"')" 1
		check_eq "what is in flight at the end" "$(trace_last ack flight)" 0
	done <<-END
		170@2 170
		171@2 171
		170-171@2 170 171
	END
}

test_a_late_head_and_a_twice_lost_successor_leave_the_counts_even()
{
	after_two_pairs late=170 lateness=60ms drop=171,171@2 segments=200
	check_match "the list of retransmissions" "$(trace_resends)" ' 170\+171 171'
	check_eq "what is in flight at the end" "$(trace_last ack flight)" 0
}

test_a_switch_in_a_double_retransmit_leaves_the_counts_even()
{
	local script=("drop=170-171,170@2" segments=200) at

	after_two_pairs "${script[@]}"
	at=$(trace_first 'resend && seg == 171' 'time + 2')
	after_two_pairs "${script[@]}" "at=${at}ms:cc=reno"
	check_eq "the state at the switch" "$(trace_first 'event == "act"' state)" recovery
	check_eq "what is in flight at the end" "$(trace_last ack flight)" 0
}

# Five pairs cost 10 retransmissions, and three singles 2 + 2 + 1. The receiver
# delays ACKs, and merges what it can.
test_the_predictor_learns_from_a_linux_receiver()
{
	need_cmd nft ethtool
	need_module tcp_vegas_afr
	dumbbell 100mbit 10
	set_sysctl "$snd" net.ipv4.tcp_sack=0
	in_ns "$rtr" ethtool -K to_rcv tso off >/dev/null
	in_ns "$rcv" ethtool -K eth0 gro on >/dev/null
	in_ns "$rtr" nft -f - <<-END
		table ip losses {
			chain forward {
				type filter hook forward priority 0
				meta length > 1000 numgen inc mod 1000000 { 100-101, 200-201, 300-301,
					400-401, 500-501, 600, 700, 800 } drop
			}
		}
	END
	"$bin/flowgen" --from "$snd" --to "$rcv" --time 0.8 cc=vegas_afr >"$tmp/report"
	check_eq "the number of retransmissions" "$(json_get "$(<"$tmp/report")" retrans)" 15
}

# ss reckons "send" from the round-trip time that Vegas reports, which is the base.
test_ss_shows_the_expected_rate()
{
	local shown

	need_cmd ss
	# Its first run waits for the host's files, and the path's clock would leap meanwhile.
	sh -c 'ss -tin' >/dev/null
	on_path time=2200ms "at=2s:run=ss -tin >$tmp/ss"
	shown=$(<"$tmp/ss")
	check_match "ss" "$shown" 'vegas_afr .* cwnd:([0-9]+) .* send ([0-9]+)bps'
	check_range "the round-trip time behind it" \
		"$((BASH_REMATCH[1] * 8000000 / BASH_REMATCH[2]))" 105 109
}

needs_exact_time
run_tests "$@"
