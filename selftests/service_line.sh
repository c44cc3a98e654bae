#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# "auto" on the wire: the service finds a line's rate, and says what it rests on. How well
# it does so is for the lab's bench.
# shellcheck disable=SC2119,SC2154
# shellcheck source=selftests/lib.sh
source "$(dirname "$0")/lib.sh"
# shellcheck source=selftests/lib/checker.sh
source "$root/selftests/lib/checker.sh"
# shellcheck source=selftests/lib/setup.sh
source "$root/selftests/lib/setup.sh"
# shellcheck source=selftests/lib/line.sh
source "$root/selftests/lib/line.sh"

LINE_RATE=35 LINE_QUEUE=36 LINE_BASIS=37

# The rate of the moment swings with the law's gain, and this one does not.
proven_rate()
{
	tc -n "$ns" -j qdisc show dev "$dev" root | jq '.[0].options.rate'
}

auto()
{
	configure 'upload = auto' 'download = auto' "$@"
	follow
}

test_the_upload_follows_the_line_up_and_down()
{
	a_line_with_hops
	auto
	flows --time 7 --warmup 4 --at "1.5,$(line_rate up 1mbit)" n=4,cc=cubic "$PING"
	gets 0.85 1 60
	flows --time 7 --warmup 5 --at "1,$(line_rate up 4mbit)" n=4,cc=cubic "$PING"
	gets 3.4 3.9 25
}

test_a_download_without_timestamps_is_found_over_ipv6()
{
	a_line_with_hops
	set_sysctl "$ns" net.ipv4.tcp_timestamps=0
	goes_by down "$srv" fd00:1::2
	auto
	flows --time 8 --warmup 5 n=4,cc=cubic "$PING"
	gets 3.1 3.9 30
	check_eq "the basis" "$(line basis ifb-eth0)" probe
}

test_udp_is_shaped_by_a_few_probes_and_an_idle_line_has_none()
{
	local sent

	a_line_with_hops
	count_pings
	auto
	flows --time 2 "$PING"
	check_eq "the probes of an idle line" "$(pings_sent)" 0
	flows --time 7 --warmup 4 type=udp,rate=5mbit,size=1400 "$PING"
	check_range "a ping's time" "$(json_get "$result" ping_ms)" 0 45
	check_eq "the basis" "$(line basis)" probe
	sleep 1
	sent=$(pings_sent)
	check_range "the probes" "$sent" 100 160
	sleep 5
	check_eq "the probes later" "$(pings_sent)" "$sent"
}

test_a_named_host_stands_in_for_silent_hops()
{
	need_module nf_tables
	a_line_with_hops
	in_ns "$isp" nft 'table inet mute { chain out {
		type filter hook output priority 0; meta l4proto icmp drop; }; }'
	set_sysctl "$srv" net.ipv4.icmp_echo_ignore_all=1
	healthy
	auto
	load type=udp,rate=5mbit,size=1400
	sleep 2
	check
	finds note line-blind 'Too few probes are answered'
	stop_process "$loader" || :
	sleep 4
	configure 'upload = auto' 'probe = 10.0.4.2'
	setup reload
	flows --time 7 --warmup 4 type=udp,rate=5mbit,size=1400 "$PING"
	check_range "a ping's time" "$(json_get "$result" ping_ms)" 0 45
}

test_a_named_host_before_the_line_is_no_witness()
{
	a_line_with_hops
	auto 'probe = 10.0.1.1'
	flows --time 6 --warmup 3 n=2,cc=cubic "$PING"
	gets 3.3 4 30
	load type=udp,rate=5mbit,size=1400
	sleep 4
	check_eq "the basis" "$(line basis)" blind
}

test_with_probes_off_nothing_is_sent_and_a_blind_rate_rises()
{
	a_line_with_hops
	count_pings
	healthy
	auto 'probe = off'
	load n=4,cc=cubic
	wait_until 20 rests_on peer
	check
	finds note line-peer 'Remove "probe = off"'
	stop_process "$loader" || :
	flows --time 4 --warmup 2 --at "0,$(line_rate up 8mbit)" type=udp,rate=7mbit,size=1400
	check_range bit/s "$(json_get "$result" goodput_bps)" 6900000 7100000
	check_eq "the probes" "$(pings_sent)" 0
}

test_a_slow_peer_and_a_spike_are_not_the_line()
{
	a_line_with_hops
	tc -n "$isp" qdisc add dev port4 root netem rate 500kbit limit 30
	goes_by up "$far" 10.0.4.2
	auto
	flows --time 5 n=2,cc=cubic
	goes_by up
	flows --time 5 --at "2,$(line_rate up 4mbit 200)" --at "3,$(line_rate up 4mbit)" \
		type=media,size=2400,gap=0.02
	check_eq "the call's loss" "$(json_get "$result" lost_pct)" 0
	check_eq "the basis" "$(line basis)" unknown
}

test_a_spike_leaves_a_call_alone_on_a_known_line()
{
	a_line_with_hops
	auto
	flows --time 4 n=4,cc=cubic
	sleep 2
	flows --time 4 --at "2,$(line_rate up 4mbit 250)" --at "3,$(line_rate up 4mbit)" \
		type=media,size=6000,gap=0.02
	check_eq "the call's loss" "$(json_get "$result" lost_pct)" 0
}

test_a_new_host_on_this_side_does_not_wait_for_its_first_packets()
{
	a_line_with_hops
	set_line up 350kbit
	auto
	load n=2,cc=cubic
	sleep 15
	goes_by up "$lan" 10.0.5.2
	flows --time 1 type=short,size=300000,gap=5
	check_range "its ms" "$(json_get "$result" completion_ms)" 0 80
}

test_a_crowd_of_uploads_keeps_to_a_known_line()
{
	a_line_with_hops
	auto
	flows --time 3 n=2,cc=cubic
	flows --time 10 --warmup 4 n=200,cc=cubic "$PING"
	check_range "a ping's time" "$(json_get "$result" ping_ms)" 0 120
	check_range "the proven rate" "$(proven_rate)" 420000 520000
}

test_a_host_on_this_side_is_neither_shaped_nor_counted()
{
	a_line_with_hops
	auto
	load n=2,cc=cubic
	sleep 4
	goes_by up "$lan" 10.0.1.2
	flows --time 2 --warmup 0.5 type=media,hello=1,size=24000,gap=0.01
	check_range "UDP's bit/s" "$(json_get "$result" goodput_bps)" 18500000 20000000
	goes_by up "$modem" 10.0.1.1
	flows --time 2 --warmup 0.5 type=short,size=300000,gap=0.2
	check_range "TCP's ms" "$(json_get "$result" completion_ms)" 0 20
	check_range "the proven rate" "$(proven_rate)" 420000 520000
}

# behind_aqm QDISC: sets $drops, of the modem, in a run of seven uploads once that has settled.
behind_aqm()
{
	set_line up 1gbit
	tc -n "$modem" -batch - <<-END
		qdisc replace dev dsl parent 1:1 handle 2: tbf rate 4mbit burst 1600 limit 1m
		qdisc replace dev dsl parent 2:1 $1
	END
	flows --time 16 --warmup 8 --queue "$modem,dsl,2:,4mbit" n=7,cc=cubic
	check_range Mbit/s "$(calc "$(json_get "$result" goodput_bps) / 1e6")" 3.1 3.95
	drops=$(jq '.queues[0].drops' <<<"$result")
}

# While the modem drops, it decides the shares.
test_the_rate_comes_below_that_of_a_modem_with_pie()
{
	local unshaped

	need_module sch_tbf sch_pie
	a_line_with_hops
	behind_aqm pie
	unshaped=$drops
	auto
	behind_aqm pie
	check_range "its drops" "$drops" 0 "$(calc "$unshaped / 2")"
}

# Its queue does not show in the probes, so the modem may go on dropping as with no shaper.
test_a_modem_with_flow_queues_is_kept_full()
{
	need_module sch_tbf sch_fq_codel
	a_line_with_hops
	auto
	behind_aqm 'fq_codel noecn'
}

test_pppoe_on_the_session_and_below_it()
{
	need_module ppp_generic pppoe
	a_line_with_hops
	spawn "$ns" "$bin/pppoe" eth0 02:00:00:00:01:01
	spawn "$modem" "$bin/pppoe" port1 02:00:00:00:01:02
	wait_until 10 ip -n "$ns" link set ppp0 mtu 1492 gso_max_segs 1 up 2>/dev/null
	wait_until 10 ip -n "$modem" link set ppp0 mtu 1492 up 2>/dev/null
	ip -n "$ns" address add 10.0.6.2 peer 10.0.6.1 dev ppp0
	ip -n "$modem" address add 10.0.6.1 peer 10.0.6.2 dev ppp0
	ip -n "$ns" route replace default dev ppp0
	for dev in ppp0 eth0; do
		configure 'upload = auto'
		follow
		flows --time 5 --warmup 3 n=4,cc=cubic "$PING"
		gets 3.4 3.9 25
		stop_process "$follower"
	done
}

test_a_policer_is_found()
{
	need_module sch_ingress cls_matchall act_police
	a_line_with_hops
	set_line up 1gbit
	tc -n "$isp" qdisc add dev port2 ingress
	tc -n "$isp" filter add dev port2 ingress matchall action police rate 4mbit burst 30k drop
	auto
	load n=4,cc=cubic
	wait_until 6 rests_on loss
	check_range "the rate" "$(line rate)" 380000 620000
	stop_process "$loader" || :
	flows --time 6 --warmup 3 n=4,cc=cubic "$PING"
	gets 3.1 4.1 10
}

test_bounds_are_obeyed()
{
	a_line_with_hops
	configure 'upload = auto up to 2 Mbit'
	follow
	flows --time 3 --warmup 1 n=4,cc=cubic "$PING"
	gets 1.7 2 20
	configure 'upload = auto from 5 Mbit'
	setup reload
	flows --time 3 n=4,cc=cubic
	check_range "the rate" "$(line rate)" 625000 700000
}

test_the_checker_shows_the_line_and_its_death_leaves_a_rate_below_that()
{
	local metrics

	a_line_with_hops
	healthy
	configure 'upload = auto'
	follow
	wait_until 20 rests_on unknown
	check
	finds note line-unknown 'has not been full'
	load n=4,cc=cubic
	sleep 6
	check
	finds ok line 'shapes to [1-6][0-9.]* Mbit/s.* queue is [0-9.]+ ms.* 4 TCP flows'
	lacks no-queue
	metrics=$(in_ns "$ns" "$checker" --metrics)
	check_match "the basis" "$metrics" 'ared_line_basis\{device="eth0"[^}]*,basis="tcp"\} 1'
	check_match "the flows" "$metrics" 'ared_line_flows\{[^}]*\} 4'
	check_match "the queue" "$metrics" 'ared_line_queue_seconds\{[^}]*\} (0|[0-9.]+e-)'

	kill -KILL "$follower"
	wait "$follower" 2>/dev/null || :
	wait_until 20 rests_on lapsed
	check
	finds warning line-lapsed 'shapes to 3.* Mbit/s' '^ared-setup start eth0$'
	stop_process "$loader" || :
	flows --time 4 --warmup 2 n=4,cc=cubic "$PING"
	gets 3.2 3.8 5
}

test_measure_gives_a_fixed_rate()
{
	local answer

	a_line_with_hops
	configure
	rm "$tmp/$dev.conf"
	load n=4,cc=cubic
	answer=$(setup measure 2>/dev/null)
	check_match "the answer" "$answer" 'download .* was not full'
	check_match "the answer" "$answer" 'upload = ([0-9]+)kbit'
	check_range "its rate" "${BASH_REMATCH[1]}" 3600 3990
	check_eq "the qdiscs" "$(rates)" ''
	echo "$answer" >"$tmp/$dev.conf"
	setup check >/dev/null
}

test_measure_names_a_shaper_that_hides_the_line()
{
	a_line_with_hops
	goes_by down
	configure 'download = 1mbit'
	setup start
	load n=2,cc=cubic
	check_refused "download reached .* the shaper's rate" setup measure
}

lease()
{
	in_ns "$ns" "$bin/rawqdisc" change "$dev" "$@"
}

test_a_lease_holds_for_three_seconds()
{
	a_line
	tc -n "$ns" qdisc add dev eth0 root ared rate 4mbit
	check_eq "the answer" "$(lease $LINE_RATE:8:125000)" ok
	check_eq "the option" "$(rates)" eth0=4Mbit
	goes up 0.85 1.05
	wait_until 20 rests_on lapsed
	goes up 3.5 3.95

	lease $LINE_RATE:8:125000 >/dev/null
	tc -n "$ns" qdisc change dev eth0 root ared target 6ms
	check_eq "the lease after another change" "$(line rate)" 125000
	tc -n "$ns" qdisc change dev eth0 root ared rate 2mbit
	goes up 1.7 2
	[[ $(tc -n "$ns" -s qdisc show dev eth0) != *line* ]] || fail "the lease is still shown"
}

test_a_bad_lease_is_refused()
{
	a_device wan
	tc -n "$ns" qdisc add dev wan root ared
	check_match "with no rate" "$(lease $LINE_RATE:8:125000)" 'a rate to fall back on'
	tc -n "$ns" qdisc change dev wan root ared rate 4mbit
	check_match "of 0" "$(lease $LINE_RATE:8:0)" 'from 8kbit to 1Tbit'
	check_match "a queue alone" "$(lease $LINE_QUEUE:4:5)" "needs the line's rate"
	check_match "a basis alone" "$(lease $LINE_BASIS:4:5)" "needs the line's rate"
	[[ $(tc -n "$ns" -s qdisc show dev wan) != *line* ]] || fail "a lease is shown"
}

needs_exact_time
run_tests "$@"
