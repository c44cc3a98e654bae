#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The law that subtcp follows in a crowd, on the wire and under delay=2: how it opens, and what it makes of delay.
# shellcheck disable=SC2154 source=selftests/lib.sh
source "$(dirname "$0")/lib.sh"
# shellcheck source=selftests/lib/peer.sh
source "$root/selftests/lib/peer.sh"
# shellcheck source=selftests/lib/subtcp.sh
source "$root/selftests/lib/subtcp.sh"

test_opens_with_two_packets_and_trails_cubic_by_a_round_trip()
{
	local segments cubic

	for segments in 10 100 400; do
		peer cc=cubic "segments=$segments"
		cubic=$(trace_last ack 'int(time)')
		yielding "segments=$segments"
		check_eq "the first flight" "$(sent_in 0 95)" 2
		# Each spreads its last flight over a part of a round trip.
		check_range "the time for $segments segments" "$(trace_last ack time)" 100 $((cubic + 150))
	done
}

# fast_open_flights N: so many clients ask in their SYNs. Prints the segments of each reply that
# leave before the handshake has ended.
# shellcheck disable=SC2016
fast_open_flights()
{
	need_cmd perl
	set_sysctl "$snd" net.ipv4.tcp_fastopen=0x602 net.ipv4.tcp_congestion_control=subtcp
	set_sysctl "$rcv" net.ipv4.tcp_fastopen=5
	rm -f "$tmp/ready"
	# 11 is TCP_INFO, whose seventh word counts the unacknowledged segments.
	in_ns "$snd" perl -MSocket -e 'socket L, AF_INET, SOCK_STREAM, 0;
		bind L, sockaddr_in 6000 + $ARGV[0], INADDR_ANY; listen L, 64; open F, ">", $ARGV[1];
		for (1 .. $ARGV[0]) { accept my $s, L; syswrite $s, "x" x 20000; push @all, $s;
			push @flights, (unpack "L7", getsockopt $s, 6, 11)[6] }
		print "@flights"' "$1" "$tmp/ready" &
	wait_until 10 test -f "$tmp/ready"
	# 0x20000000 is MSG_FASTOPEN.
	in_ns "$rcv" perl -MSocket -e 'for (1 .. $ARGV[0]) {
			socket my $s, AF_INET, SOCK_STREAM | 2048, 0; push @all, $s;
			send $s, "get", 0x20000000, sockaddr_in 6000 + $ARGV[0], inet_aton "10.0.1.1" }
		sleep 1' "$1"
	wait $!
}

test_a_routes_initcwnd_stands()
{
	local packets

	for packets in 4 30; do
		yielding segments=40 "run=ip route add 192.0.2.2 dev peer0 initcwnd $packets"
		check_eq "the first flight" "$(sent_in 0 95)" "$packets"
	done
}

test_a_fast_open_connection_opens_like_any_other()
{
	need_module tcp_subtcp
	set_param tcp_subtcp delay 2
	dumbbell 100mbit 100
	check_eq "the first flight under delay=2" "$(fast_open_flights 1)" 2
	set_param tcp_subtcp delay 1
	check_eq "those of a burst" "$(fast_open_flights 10)" "10 10 10 10 10 10 10 10 2 2"
}

test_a_short_first_message_does_not_use_up_the_opening()
{
	yielding at=0s:write=1 at=150ms:write=60
	check_eq "the next message's first flight" "$(sent_in 150 245)" 2
	check_range "its second" "$(sent_in 245 345)" 10 20
}

test_delay_alone_keeps_a_queue_short()
{
	yielding "${BLOATED[@]}" time=15s
	check_eq drops "$(trace_count 'fate == "drop"')" 0
	check_range "the round trip" "$(trace_max 'ack && time > 5000' srtt)" 40 160
	check_range "the segments in 10 s" "$(sent_in 5000 15000)" 450 510
}

test_with_delay_off_it_starts_as_usual_and_fills_the_queue()
{
	delay=0 yielding "${BLOATED[@]}" time=8s
	check_eq "the first flight" "$(sent_in 0 35)" 10
	check_range "the round trip" "$(trace_max ack srtt)" 600 1400
}

test_jitter_does_not_trap_it()
{
	local jitter=() ms

	for ((ms = 0; ms < 10000; ms += 70)); do
		jitter+=("at=${ms}ms:rtt=$((40 + ms * ms / 100 % 23))ms")
	done
	yielding "${BLOATED[@]}" "${jitter[@]}" time=10s
	check_range "the segments in 5 s" "$(sent_in 5000 10000)" 210 260
}

test_delayed_acks_do_not_trap_it()
{
	local rtt

	for rtt in 2ms 40ms; do
		yielding ecn=0 "rtt=$rtt" rate=200 queue=60 ack_every=2 time=4s
		check_range "the segments in 2 s at $rtt" "$(sent_in 2000 4000)" 320 420
	done
}

# The first flight arrives, but its ACKs do not, so the next one echoes a minute-old timestamp.
test_an_outage_is_not_taken_for_a_queue()
{
	local delay seconds=$((${ARED_VIRTUAL_TIME:-0} ? 60 : 3))

	need_module tun
	for delay in 1 2; do
		set_param tcp_subtcp delay "$delay"
		check_range "the transfers' time under delay=$delay" \
			"$("$bin/ordeal" blackout "$seconds" 300 100000 subtcp)" "$seconds" 140
	done
}

test_a_kept_connection_keeps_its_window_over_a_short_rest()
{
	local script=(rtt=40ms mark=1-20 at=0s:write=20) gap rest

	yielding "${script[@]}"
	gap=$(trace_last send 'int(gap)')
	rest=$(trace_last ack "int(time) + $gap + 2500")
	check_range "the gap under marks" "$gap" 200 3000
	yielding "${script[@]}" "at=${rest}ms:write=10"
	check_range "the wait after a rest" "$(trace_first 'send && seg == 21' "time - $rest")" 0 20
	check_range "the next 150 ms' segments" "$(sent_in "$rest" $((rest + 150)))" 1 2
	yielding "${script[@]}" at=50s:write=30
	check_range "the same after a long rest" "$(sent_in 50000 50150)" 10 30
}

# Reno would gain only 30 packets in these 30 round trips.
test_grows_as_cubic_does_on_a_long_path()
{
	local cubic

	peer cc=cubic rtt=400ms drop=20 time=13s
	cubic=$(trace_last ack cwnd)
	yielding rtt=400ms drop=20 time=13s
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
		yielding "${script[@]}" time=200s
		note "$law: $(trace_last 'state == "loss"' 'int(time) - 9000') ms, Reno: $reno ms"
		check_range "the time to leave Loss under $law" \
			"$(trace_last 'state == "loss"' 'time - 9000')" 0 $((3 * reno))
	done
}

# While fq paces a socket, packets wait in fq. TCP's own pacing holds them back sooner.
# Linux 6.12 passes either way; it takes an older kernel, such as 6.1, to see the fault.
test_fq_paces_again_after_a_pause()
{
	local count="tc -s qdisc show dev peer0 | grep -o 'throttled [0-9]*' | tail -n 1 | cut -c 11-"

	need_module sch_fq
	yielding rtt=40ms max_pacing=300000 mark=1-12 time=12s run="tc qdisc add dev peer0 root fq" \
		"at=10s:run=$count >$tmp/before" "at=11s:run=$count >$tmp/after"
	check_range "the longest pause" "$(trace_max send gap)" 100 5000
	check_range "the times that fq held the flow back in a second" \
		$(($(<"$tmp/after") - $(<"$tmp/before"))) 100 2000
}

test_the_law_may_change_under_a_live_socket()
{
	local file=/sys/module/tcp_subtcp/parameters/increase

	set_param tcp_subtcp increase fair
	yielding rtt=40ms rwnd=20 mark=0s-3s time=20s "at=1s:run=echo bandwidth >$file" \
		"at=2s:run=echo fair >$file" "at=4s:run=echo halving >$file" \
		"at=10s:run=echo fair >$file" at=0s:rate=50
	check_range "the gap under marks" "$(trace_max 'send && time < 5000' gap)" 200 5000
	check_range "the segments in the last 2 s" "$(sent_in 18000 20000)" 80 110
}

# The stack passes through CWR for a loss that a tail probe has repaired, as for a mark.
test_only_a_mark_ends_its_drains()
{
	local path=(rtt=40ms rate=300 queue=100 at=0s:write=4 at=1s:write=6000)
	local longest=('send && time > 6000' gap)

	yielding "${path[@]}" drop=4
	check_eq "the segments resent" "$(trace_resends)" 4
	check_range "the longest gap, after a probe" "$(trace_max "${longest[@]}")" 45 250
	yielding "${path[@]}" mark=4
	check_range "the same, after a mark" "$(trace_max "${longest[@]}")" 0 30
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

	yielding mark=1-30 segments=30
	gap=$(trace_last send 'int(gap)')
	line=$(tail -n 1 "$tracing/trace")
	check_match "the last event" "$line" \
		'millipackets=([0-9]+) gap_us=([0-9]+) base_us=([0-9]+) .* signal=loss,ecn,delay$'
	set -- "${BASH_REMATCH[@]}"
	check_range "the window" "$2" 1 500
	check_range "the gap" "$3" $((gap * 900)) $((gap * 1300))
	check_range "the base" "$4" 100000 105000

	delay=1 yielding segments=5
	check_match "the last event as CUBIC" "$(tail -n 1 "$tracing/trace")" \
		'millipackets=10000 .* signal=loss,ecn$'
	delay=0 yielding ecn=0 segments=5
	check_match "the last event with no ECN or delay" "$(tail -n 1 "$tracing/trace")" 'signal=loss$'
}

needs_exact_time
run_tests "$@"
