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

LINE_RATE=35 LINE_QUEUE=36 LINE_BASIS=37
PING=type=probe,size=56,gap=0.05

# a_modem upload|download: 4 Mbit/s with 3 s of buffer, from $snd to $rcv. $ns is the end
# for which that is the named direction.
a_modem()
{
	need_module sch_ared
	dumbbell 4mbit 30 pfifo limit 1000
	dev=eth0 ns=$snd
	[[ $1 == upload ]] || ns=$rcv
}

modem_rate()
{
	echo "tc -n $rtr class change dev to_rcv parent 1: classid 1:1 htb rate $1 quantum 1514"
}

set_modem()
{
	eval "$(modem_rate "$1")"
}

# flows ARGUMENT...: sets $result.
flows()
{
	result=$("$bin/flowgen" --from "$snd" --to "$rcv" "$@")
}

# gets LO HI MS: so many Mbit/s of goodput, and a ping waits no longer.
gets()
{
	check_range Mbit/s "$(calc "$(json_get "$result" goodput_bps) / 1e6")" "$1" "$2"
	check_range "a ping's wait" "$(json_get "$result" ping_ms)" 0 "$3"
}

# line KEY: of the upload's shaper.
line()
{
	local json

	json=$(tc -n "$ns" -s -j qdisc show dev "$dev" root)
	json_get "${json#*\"line\":}" "$1"
}

rests_on()
{
	[[ $(line basis) == "$1" ]]
}

# load GROUP: in the background, until the case ends.
load()
{
	spawn "$snd" "$bin/flowgen" --from "$snd" --to "$rcv" --time 100 "$@" >/dev/null
	loader=$!
}

test_the_upload_follows_the_line_up_and_down()
{
	a_modem upload
	configure 'upload = auto'
	follow
	flows --time 7 --warmup 4 --at "1.5,$(modem_rate 1mbit)" n=4,cc=cubic "$PING"
	gets 0.85 1 60
	flows --time 7 --warmup 5 --at "1,$(modem_rate 4mbit)" n=4,cc=cubic "$PING"
	gets 3.4 3.9 25
}

test_the_download_is_found_over_ipv6()
{
	a_modem download
	configure 'download = auto'
	follow
	flows --addr fd00:2::1 --time 6 --warmup 3 n=4,cc=cubic "$PING"
	gets 3.1 3.9 30
}

# pppoe_end NAMESPACE DEV ITS-NUMBER THE-PEER'S
pppoe_end()
{
	spawn "$1" "$bin/pppoe" "$2" "02:00:00:00:01:0$4"
	wait_until 10 ip -n "$1" link set ppp0 mtu 1492 gso_max_segs 1 up 2>/dev/null
	ip -n "$1" address add "10.0.3.$3" peer "10.0.3.$4" dev ppp0
}

test_pppoe_on_the_session_and_below_it()
{
	need_module ppp_generic pppoe
	a_modem upload
	pppoe_end "$snd" eth0 1 2
	pppoe_end "$rtr" to_snd 2 1
	ip -n "$snd" route replace default dev ppp0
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
	a_modem upload
	set_modem 1gbit
	tc -n "$rtr" qdisc add dev to_snd ingress
	tc -n "$rtr" filter add dev to_snd ingress matchall action police rate 4mbit burst 30k drop
	configure 'upload = auto'
	follow
	load n=4,cc=cubic
	wait_until 6 rests_on loss
	check_range "the rate" "$(line rate)" 380000 620000
	stop_process "$loader" || :
	flows --time 6 --warmup 3 n=4,cc=cubic "$PING"
	gets 3.1 4.1 10
}

test_bounds_are_obeyed()
{
	a_modem upload
	configure 'upload = auto up to 2 Mbit'
	follow
	flows --time 3 --warmup 1 n=4,cc=cubic "$PING"
	gets 1.7 2 20
	configure 'upload = auto from 5 Mbit'
	setup reload
	flows --time 3 n=4,cc=cubic
	check_range "the rate" "$(line rate)" 625000 700000
}

pings_sent()
{
	in_ns "$ns" nstat -asz IcmpOutEchos | awk '$1 == "IcmpOutEchos" { print $2 }'
}

test_without_tcp_it_holds_its_rate_and_sends_nothing()
{
	local before

	a_modem upload
	healthy
	configure 'upload = auto'
	follow
	wait_until 20 rests_on unknown
	check
	finds note line-unknown 'has not been full'
	flows --time 3 n=4,cc=cubic
	load type=udp,rate=5mbit,size=1400
	wait_until 20 rests_on blind
	before=$(line rate)
	check_range "the rate" "$before" 400000 560000
	set_modem 2mbit
	check
	finds note line-blind 'holds its rate of [34].* Mbit/s.* set a probe'
	check_eq "the rate later" "$(line rate)" "$before"
	check_eq "the pings" "$(pings_sent)" 0
}

test_a_probe_stands_in_for_tcp()
{
	a_modem upload
	configure 'upload = auto' 'probe = 10.0.2.1'
	follow
	sleep 1
	check_eq "the pings of an idle line" "$(pings_sent)" 0
	flows --time 7 --warmup 4 type=udp,rate=5mbit,size=1400 "$PING"
	check_range "a ping's wait" "$(json_get "$result" ping_ms)" 0 30
	check_eq "the basis" "$(line basis)" probe
	check_range "the pings" "$(pings_sent)" 100 220
}

test_the_checker_shows_the_line_and_its_death_leaves_a_sane_rate()
{
	local metrics

	a_modem upload
	healthy
	configure 'upload = auto'
	follow
	load n=4,cc=cubic
	sleep 4
	check
	finds ok line 'rate is [2-5][0-9.]* Mbit/s.* queue is [0-9.]+ ms.* 4 TCP flows'
	lacks no-queue
	metrics=$(in_ns "$ns" "$checker" --metrics)
	check_match "the basis" "$metrics" 'ared_line_basis\{device="eth0"[^}]*,basis="tcp"\} 1'
	check_match "the flows" "$metrics" 'ared_line_flows\{[^}]*\} 4'
	check_match "the queue" "$metrics" 'ared_line_queue_seconds\{[^}]*\} (0|[0-9.]+e-)'

	kill -KILL "$follower"
	wait "$follower" 2>/dev/null || :
	stop_process "$loader" || :
	wait_until 20 rests_on lapsed
	check
	finds warning line-lapsed 'shapes to [34].* Mbit/s' '^ared-setup start eth0$'
	set_modem 1gbit
	goes up 3.2 4.2
}

test_measure_gives_a_fixed_rate()
{
	local answer

	a_modem upload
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
	a_modem download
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
