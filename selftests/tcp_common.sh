#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# What all four congestion controls must do alike. Each each_NAME runs as the
# case ALGORITHM_NAME, with the algorithm in $cc.
# shellcheck disable=SC2154
# shellcheck source=selftests/lib.sh
source "$(dirname "$0")/lib.sh"
# shellcheck source=selftests/lib/peer.sh
source "$root/selftests/lib/peer.sh"

ALGORITHMS=(subtcp ecnab lildh vegas_afr)

send()
{
	peer "cc=$cc" "$@"
}

# The algorithm that ss shows for the connection.
shown()
{
	peer time=10ms "at=0s:run=ss -Htin >$tmp/ss" "$@"
	[[ $(<"$tmp/ss") =~ $'\t'\ ([a-z_]+) ]] && echo "${BASH_REMATCH[1]}"
}

each_is_selected_by_sysctl_route_and_socket()
{
	local default

	need_cmd ss
	default=$(</proc/sys/net/ipv4/tcp_congestion_control)
	check_eq "the namespace's choice" "$(shown cc= "sysctl=tcp_congestion_control=$cc")" "$cc"
	check_eq "the route's choice" \
		"$(shown cc= "run=ip route add 192.0.2.2 dev peer0 congctl $cc")" "$cc"
	check_eq "the socket's choice" "$(shown "cc=$cc")" "$cc"
	check_eq "our own default" "$(</proc/sys/net/ipv4/tcp_congestion_control)" "$default"
}

# Resends just what is lost, and answers both the mark and the loss.
check_mark_and_loss()
{
	send mark=30 drop=120 segments=200 "$@"
	check_eq "the list of retransmissions" "$(trace_resends)" 120
	check_eq "the list of reductions" "$(trace_all 'entered ~ /cwr|recovery|loss/' state)" \
		"cwr recovery"
}

each_is_the_same_over_ipv6_and_with_gso()
{
	local window

	check_mark_and_loss
	window=$(trace_last ack cwnd)
	check_mark_and_loss ipv6=1
	check_range "the window over IPv6" "$(trace_last ack cwnd)" $((window - 1)) $((window + 1))
	check_mark_and_loss gso=1 sysctl=tcp_min_tso_segs=4
	check_range "the window with GSO" "$(trace_last ack cwnd)" $((window * 2 / 3)) \
		$((window * 4 / 3 + 1))
}

each_restarts_after_idling()
{
	local script=(at=0s:write=130 at=4s:write=60) burst='send && time > 4000 && time < 4095'

	send "${script[@]}"
	check_range "the first flight after it" "$(trace_count "$burst")" 2 10
	send "${script[@]}" sysctl=tcp_slow_start_after_idle=0
	check_range "the same with no restart" "$(trace_count "$burst")" 20 60
}

# Lets a GSO packet be as large as on a fast path.
LARGE_GSO=(gso=1 sysctl=tcp_min_tso_segs=40)

each_restarts_before_its_first_gso_packet()
{
	local script=("${LARGE_GSO[@]}" at=0s:write=300 at=8s:write=60) burst='send && time > 8000'

	send "${script[@]}"
	check_range "the first flight" "$(trace_count "$burst && time < 8095")" 2 10
	send "${script[@]}" "run=ip route add 192.0.2.2 dev peer0 initcwnd 4"
	check_range "the same with initcwnd 4" "$(trace_count "$burst && time < 8095")" 2 4
}

each_keeps_its_window_over_a_short_pause()
{
	local at

	send "${LARGE_GSO[@]}" at=0s:write=300
	at=$(trace_last ack 'int(time) + 20')
	send "${LARGE_GSO[@]}" at=0s:write=300 "at=${at}ms:write=60"
	check_range "the first flight" "$(trace_count "send && time > $at && time < $at + 95")" 20 60
}

# The handshake has the least round trip by a margin. Were a later one to beat it by a
# microsecond, subtcp would scale its window to just below a whole packet.
each_is_the_same_if_chosen_during_the_handshake()
{
	local script=(time=450ms at=0s:rtt=101ms) usual

	script+=("run=ip route add 192.0.2.2 dev peer0 initcwnd 4")
	send "${script[@]}"
	usual=$(trace_all ack cwnd)
	peer cc=reno "syn_sent_cc=$cc" "${script[@]}"
	check_eq "the list of windows" "$(trace_all ack cwnd)" "$usual"
}

# A server's sockets start in another state than a client's. Setting up takes a web
# client up to two more round trips.
each_runs_on_an_accepted_socket()
{
	local flowgen report connected

	dumbbell 100mbit 40
	flowgen=("$bin/flowgen" --from "$snd" --to "$rcv" --time 3)
	report=$("${flowgen[@]}" "type=short,cc=$cc,size=300000,gap=1000")
	connected=$(json_get "$report" completion_p50_ms)
	report=$("${flowgen[@]}" "type=web,cc=$cc,addr=10.0.1.1,size=300000,gap=0.01,count=1")
	check_range "the time for a reply, less the $connected ms for an upload" \
		"$(calc "$(json_get "$report" reply_p50_ms) - $connected")" -40 100
}

# The most by which segments sent outran ACKs, in the first round trip of recovery.
recovery_burst()
{
	trace_awk 'state == "recovery" && !start { start = time }
		start && time < start + 95 { ahead += send - ack; if (ahead > most) most = ahead }
		END { print start ? most + 0 : "none" }'
}

# With two segments after the hole, it is RACK's timer that starts the recovery.
each_resends_no_more_than_was_delivered()
{
	local script=("${LARGE_GSO[@]}" "run=ip route add 192.0.2.2 dev peer0 initcwnd 40")

	send "${script[@]}" drop=1-25 segments=100
	check_range "the burst on an ACK" "$(recovery_burst)" 0 1
	send "${script[@]}" drop=1-10 segments=12
	check_range "the burst on the timer" "$(recovery_burst)" 0 1
}

each_gains_no_window_that_it_does_not_use()
{
	local writes=() ms

	for ((ms = 0; ms < 3000; ms += 110)); do
		writes+=("at=${ms}ms:write=3")
	done
	send "${writes[@]}"
	check_range "the window in slow start" "$(trace_max ack cwnd)" 3 10
	send "${writes[@]}" mark=10
	check_range "the window after a mark" "$(trace_last ack cwnd)" 2 12
	send rwnd=6 time=3s
	check_range "the window under a small receiver's" "$(trace_max ack cwnd)" 6 13
}

# Once STATE is over, neither the window nor the threshold is the worse for it.
check_undone()
{
	check_eq "whether the window and threshold came back" "$(trace_awk "
		entered == \"$1\" && !w { w = was_cwnd; t = was_ssthresh }"'
		w && state == "open" { print (cwnd >= w && ssthresh >= t); exit }')" 1
}

each_undoes_a_spurious_recovery_and_timeout()
{
	send rwnd=20 late=95 lateness=70ms segments=140
	check_undone recovery
	send rwnd=20 at=650ms:rtt=700ms sysctl=tcp_early_retrans=0 time=2200ms
	check_undone loss
}

each_recovers_from_a_blackout()
{
	send rwnd=20 drop=700ms-2500ms segments=200
	check_range "the backoff" "$(trace_max send backoff)" 2 4
	check_eq "the window in it" "$(trace_max 'send && state == "loss" && fate == "drop"' cwnd)" 1
	check_range "the time to finish" "$(trace_last ack time)" 2500 8000
}

each_obeys_the_sockets_pacing_limit()
{
	send max_pacing=50000 time=3s
	check_range "the segments in the last second" "$(trace_count 'send && time > 2000')" 45 51
}

# Each switch comes in the state that the script has just brought about.
each_takes_over_and_hands_back_in_any_state()
{
	local state script at

	while read -r state script at; do
		peer cc=reno rwnd=20 segments=130 "$script" "at=$at:cc=$cc"
		check_eq "the state on taking over" "$(trace_first 'event == "act"' state)" "$state"
		check_range "the time to finish after $state" "$(trace_last ack time)" 600 3500
	done <<-END
		open ecn=1 350ms
		cwr mark=40 350ms
		recovery drop=40 350ms
		loss drop=200ms-1s 900ms
	END

	send rwnd=20 drop=100 segments=130
	at=$(trace_first resend 'time + 30')
	send rwnd=20 drop=100 segments=200 "at=${at}ms:cc=reno"
	check_eq "the state on handing back" "$(trace_first 'event == "act"' state)" recovery
	check_range "the window's share of the threshold after it" \
		"$(trace_first 'was_state == "recovery" && entered' 'cwnd / ssthresh')" 1 1.1
	check_range "Reno's shortest gap, unpaced" "$(trace_min 'send && seg > 150' gap)" 0 1
}

# check_refusal MODULE PARAMETER VALUE RANGE
check_refusal()
{
	local file=/sys/module/$1/parameters/$2 before

	before=$(<"$file")
	if { echo "$3" >"$file"; } 2>/dev/null; then
		write_file "$file" "$before"
		fail "$1 accepted $2=$3"
	fi
	check_eq "$2 after '$3'" "$(<"$file")" "$before"
	echo "$1: $2 must be $4" >>"$tmp/expected"
}

test_bad_parameters_are_refused_with_the_range_in_the_log()
{
	local module name low high range value marker="ared selftest $BASHPID $RANDOM"

	need_module "${ALGORITHMS[@]/#/tcp_}"
	echo "$marker" >/dev/kmsg
	while read -r module name low high range; do
		for value in "$low" "$high" -1 0,5 x ''; do
			check_refusal "tcp_$module" "$name" "$value" "$range"
		done
	done <<-END
		subtcp increase fai 0 one of: fair bandwidth scaled halving
		subtcp bandwidth_percent 0 100.1 a number from 0.001 to 100
		subtcp scaled_increase 0 1001 a number from 0.001 to 1000
		subtcp delay 0.5 3 a whole number from 0 to 2
		ecnab alpha 0 1.000001 a number from 0.001 to 1
		ecnab beta 0.09 1 a number from 0.1 to 0.999
		lildh alpha 0.009 17 a number from 0.01 to 16
		lildh beta 0 4294.967297 a number from 0.1 to 16
		lildh eta -0.1 16.1 a number from 0 to 16
		lildh history 0.5 2 a whole number from 0 to 1
		vegas_afr alpha 0 1001 a number from 0.1 to 1000
		vegas_afr beta 0 1001 a number from 0.1 to 1000
		vegas_afr gamma 0 99999999999999999999 a number from 0.1 to 1000
		vegas_afr afr 1.0 2 a whole number from 0 to 1
		vegas_afr vegas yes 2 a whole number from 0 to 1
	END
	check_eq "the kernel's log" \
		"$(dmesg -t | sed -n "/^$marker\$/,\$ { /^tcp_.* must be /p }")" "$(<"$tmp/expected")"
}

add_cases_for "${ALGORITHMS[@]}"
needs_exact_time
run_tests "$@"
