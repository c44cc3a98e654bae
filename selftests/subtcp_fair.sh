#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# subtcp's default law on the wire: how it opens, and what it makes of delay.
# shellcheck disable=SC2154 source=selftests/lib.sh
source "$(dirname "$0")/lib.sh"
# shellcheck source=selftests/lib/peer.sh
source "$root/selftests/lib/peer.sh"
# shellcheck source=selftests/lib/subtcp.sh
source "$root/selftests/lib/subtcp.sh"

# A link of 50 segments a second, with a buffer of 1.2 s and no marks.
BLOATED=(ecn=0 rtt=40ms rate=50 queue=60)

# sent_in FROM TO: new segments, between those milliseconds.
sent_in()
{
	trace_count "send && !resend && time >= $1 && time < $2"
}

test_opens_with_two_packets_and_trails_cubic_by_a_round_trip()
{
	local segments cubic

	for segments in 10 100 400; do
		peer cc=cubic "segments=$segments"
		cubic=$(trace_last ack 'int(time)')
		fair "segments=$segments"
		check_eq "the first flight" "$(sent_in 0 95)" 2
		# Each spreads its last flight over a part of a round trip.
		check_range "the time for $segments segments" "$(trace_last ack time)" 100 $((cubic + 150))
	done
}

test_a_routes_initcwnd_stands()
{
	local packets

	for packets in 4 30; do
		fair segments=40 "run=ip route add 192.0.2.2 dev peer0 initcwnd $packets"
		check_eq "the first flight" "$(sent_in 0 95)" "$packets"
	done
}

test_a_short_first_message_does_not_use_up_the_opening()
{
	fair at=0s:write=1 at=150ms:write=60
	check_eq "the next message's first flight" "$(sent_in 150 245)" 2
	check_range "its second" "$(sent_in 245 345)" 10 20
}

test_delay_alone_keeps_a_queue_short()
{
	fair "${BLOATED[@]}" time=15s
	check_eq drops "$(trace_count 'fate == "drop"')" 0
	check_range "the round trip" "$(trace_max 'ack && time > 5000' srtt)" 40 160
	check_range "the segments in 10 s" "$(sent_in 5000 15000)" 450 510
}

test_with_delay_off_it_starts_as_usual_and_fills_the_queue()
{
	set_param tcp_subtcp delay 0
	fair "${BLOATED[@]}" time=8s
	check_eq "the first flight" "$(sent_in 0 35)" 10
	check_range "the round trip" "$(trace_max ack srtt)" 600 1400
}

# The path holds 5 packets, and the buffer little more than one for each flow. Flows that
# joined a full queue take each other for rivals until the end of their first era.
test_delay_takes_a_crowd_below_one_packet_behind_drop_tail()
{
	local report

	need_module tcp_subtcp
	dumbbell 1mbit 40 bfifo limit 60000
	set_sysctl "$snd" net.ipv4.tcp_ecn=0
	await_era
	report=$("$bin/flowgen" --from "$snd" --to "$rcv" --time 120 --warmup 100 --samples 50 \
		--queue "$rtr,to_rcv,10:,1mbit" n=40,cc=subtcp,mss=1000,spread=10)
	check_eq "drops and starved flows" \
		"$(json_get "$report" drops) $(json_get "$report" starved)" "0 0"
	check_range "the link's use" "$(json_get "$report" link_pct)" 85 101
	check_range "the queue's milliseconds" "$(json_get "$report" queue_ms)" 0 400
}

test_jitter_does_not_trap_it()
{
	local jitter=() ms

	for ((ms = 0; ms < 10000; ms += 70)); do
		jitter+=("at=${ms}ms:rtt=$((40 + ms * ms / 100 % 23))ms")
	done
	fair "${BLOATED[@]}" "${jitter[@]}" time=10s
	check_range "the segments in 5 s" "$(sent_in 5000 10000)" 210 260
}

test_delayed_acks_do_not_trap_it()
{
	local rtt

	for rtt in 2ms 40ms; do
		fair ecn=0 "rtt=$rtt" rate=200 queue=60 ack_every=2 time=4s
		check_range "the segments in 2 s at $rtt" "$(sent_in 2000 4000)" 320 420
	done
}

test_a_longer_route_does_not_trap_it()
{
	fair "${BLOATED[@]}" at=3s:rtt=200ms time=45s
	check_range "the segments in the last 5 s" "$(sent_in 40000 45000)" 200 290
}

# Flows that only yield get 2 %. By a known limit, they do not always notice the rival.
test_competes_with_a_sender_that_keeps_the_queue_full()
{
	local report share

	need_module tcp_subtcp
	for _ in 1 2 3 4; do
		dumbbell 4mbit 40 bfifo limit 96000
		await_era
		report=$("$bin/flowgen" --from "$snd" --to "$rcv" --time 55 --warmup 35 \
			n=4,cc=subtcp n=4,cc=cubic,start=2)
		share=$(json_get "$report" share_pct)
		note "subtcp's share: $share %"
		((${share%.*} < 15 && !${too_slow:-0})) || break
	done
	check_range "subtcp's share" "$share" 15 85
}

# The rivals' sawtooth, whose foot is all but the base, drops packets at each peak.
test_competes_after_joining_a_full_queue()
{
	local script=(ecn=0 rtt=200ms rwnd=16 time=40s) ms

	for ((ms = 1000; ms < 40000; ms += 500)); do
		script+=("at=${ms}ms:rtt=$((212 + ms % 4000 / 60))ms")
		((ms % 4000 != 3500)) || script+=("drop=${ms}ms-$((ms + 150))ms")
	done
	fair "${script[@]}"
	# A flow that only yields sends fewer than 100.
	check_range "the segments in the last 20 s" "$(sent_in 20000 40000)" 500 1600
}

# The first flight arrives, but its ACKs do not, so the next one echoes a minute-old timestamp.
test_an_outage_is_not_taken_for_a_queue()
{
	local second seconds=$((${ARED_VIRTUAL_TIME:-0} ? 60 : 3))

	need_module tun tcp_subtcp
	for second in 0 16 32 48; do
		await_era
		sleep "$((second * seconds / 60))"
		check_range "the transfers' time from second $second" \
			"$("$bin/ordeal" blackout "$seconds" 300 100000 subtcp)" "$seconds" 140
	done
}

test_a_kept_connection_keeps_its_window_over_a_short_rest()
{
	local script=(rtt=40ms mark=1-20 at=0s:write=20) gap rest

	fair "${script[@]}"
	gap=$(trace_last send 'int(gap)')
	# The dither makes each run's last ACK come up to a second sooner or later.
	rest=$(trace_last ack "int(time) + $gap + 2500")
	check_range "the gap under marks" "$gap" 200 3000
	fair "${script[@]}" "at=${rest}ms:write=10"
	check_range "the wait after a rest" "$(trace_first 'send && seg == 21' "time - $rest")" 0 20
	check_range "the next 150 ms' segments" "$(sent_in "$rest" $((rest + 150)))" 1 2
	fair "${script[@]}" at=50s:write=30
	check_range "the same after a long rest" "$(sent_in 50000 50150)" 10 30
}

# Reno would gain only 30 packets in these 30 round trips.
test_grows_as_cubic_does_on_a_long_path()
{
	local cubic

	peer cc=cubic rtt=400ms drop=20 time=13s
	cubic=$(trace_last ack cwnd)
	fair rtt=400ms drop=20 time=13s
	check_range "its window, beside cubic's $cubic" "$(trace_last ack cwnd)" \
		$((cubic * 2 / 3)) $((cubic * 2))
	check_range "the same" "$(trace_last ack cwnd)" 80 1000
}

# An outage, in which single packets get through, leaves a window's worth to resend.
test_repairs_a_flapping_link_within_three_times_renos_time()
{
	local script=(rwnd=60 segments=400 'drop=800ms-2s,2s-9s@1,2s-9s@2') law reno

	peer cc=reno "${script[@]}"
	reno=$(trace_last 'state == "loss"' 'int(time) - 9000')
	for law in fair bandwidth; do
		set_param tcp_subtcp increase "$law"
		fair "${script[@]}" time=200s
		note "$law: $(trace_last 'state == "loss"' 'int(time) - 9000') ms, Reno: $reno ms"
		check_range "the time to leave Loss under $law" \
			"$(trace_last 'state == "loss"' 'time - 9000')" 0 $((3 * reno))
	done
}

test_the_law_may_change_under_a_live_socket()
{
	local file=/sys/module/tcp_subtcp/parameters/increase

	set_param tcp_subtcp increase fair
	fair rtt=40ms rwnd=20 mark=0s-3s time=20s "at=1s:run=echo bandwidth >$file" \
		"at=2s:run=echo fair >$file" "at=4s:run=echo halving >$file" \
		"at=10s:run=echo fair >$file" at=0s:rate=50
	check_range "the gap under marks" "$(trace_max 'send && time < 5000' gap)" 200 5000
	check_range "the segments in the last 2 s" "$(sent_in 18000 20000)" 80 110
}

test_the_tracepoint_shows_the_fraction_and_the_signals()
{
	local tracing=$tmp/tracefs/instances/ared-$BASHPID line gap

	need_module tcp_subtcp
	mkdir "$tmp/tracefs"
	mount -n -t tracefs tracefs "$tmp/tracefs" || skip "the kernel has no tracefs"
	defer umount -n "$tmp/tracefs"
	mkdir "$tracing"
	defer rmdir "$tracing"
	write_file "$tracing/events/subtcp/subtcp_window/filter" 'dport == 5001'
	write_file "$tracing/events/subtcp/subtcp_window/enable" 1

	fair mark=1-30 segments=30
	gap=$(trace_last send 'int(gap)')
	line=$(tail -n 1 "$tracing/trace")
	check_match "the last event" "$line" \
		'millipackets=([0-9]+) gap_us=([0-9]+) base_us=([0-9]+) .* signal=loss,ecn,delay$'
	set -- "${BASH_REMATCH[@]}"
	check_range "the window" "$2" 1 500
	check_range "the gap" "$3" $((gap * 900)) $((gap * 1300))
	check_range "the base" "$4" 100000 105000

	set_param tcp_subtcp delay 0
	fair ecn=0 segments=5
	check_match "the last event with no ECN or delay" "$(tail -n 1 "$tracing/trace")" 'signal=loss$'
}

needs_exact_time
run_tests "$@"
