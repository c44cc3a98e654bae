#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# ared-check on a line that the service shapes: both directions, by the real device's name.
# shellcheck disable=SC2154
# shellcheck source=selftests/lib.sh
source "$(dirname "$0")/lib.sh"
# shellcheck source=selftests/lib/checker.sh
source "$root/selftests/lib/checker.sh"
# shellcheck source=selftests/lib/setup.sh
source "$root/selftests/lib/setup.sh"

# What the findings about qdiscs are about.
subjects()
{
	jq -r '.findings[] | select(.line) | "\(.line)/\(.direction)"' <<<"$report" | sort -u | xargs
}

# rate_metrics [DEV]
rate_metrics()
{
	in_ns "$ns" "$checker" --metrics "$@" |
		sed -n 's/^ared_rate_bytes_per_second{\(.*\),handle.*} /\1 /p' | sort | xargs
}

test_both_directions_are_told_apart_under_load()
{
	local table

	a_line
	healthy
	configure 'upload = 1mbit' 'download = 4mbit'
	setup start
	"$bin/flowgen" --from "$rcv" --to "$snd" --addr 10.0.1.1 --time 9 n=4,cc=cubic >/dev/null &
	defer stop_process $!
	sleep 2
	check eth0
	finds ok qdisc "eth0's download .* marked [1-9]"
	finds note no-queue "eth0's upload .* is passing [0-9.]+ kbit/s"
	lacks one-direction

	table=$(in_ns "$ns" "$checker" --watch --count 1 --csv "$tmp/log.csv" eth0)
	check_range "Mbit/s down" "$(awk '$1 == "eth0/download" { print $3 }' <<<"$table")" 3.3 4.1
	check_range "Mbit/s up" "$(awk '$1 == "eth0/upload" { print $3 }' <<<"$table")" 0.01 0.4
	check_eq "the recording" "$(cut -d, -f2,21,28,29 "$tmp/log.csv" | xargs)" \
		'dev,rate,line,direction eth0,125000,eth0,upload ifb-eth0,500000,eth0,download'
}

# The name of this one's download does not hold its own.
test_a_long_name_and_no_other_line()
{
	local both='device=enp0s20f0u1u2,direction=download 500000'

	both+=' device=enp0s20f0u1u2,direction=upload 125000'
	a_device other
	healthy
	configure 'upload = 2mbit' 'download = 8mbit'
	setup start
	dev=enp0s20f0u1u2
	ip -n "$ns" link add "$dev" type dummy
	configure 'upload = 1mbit' 'download = 4mbit'
	setup start

	check "$dev"
	check_eq "the findings" "$(subjects)" "$dev/download $dev/upload"
	check_eq "the metrics" "$(rate_metrics "$dev")" "$both"
	check_match "those of all" "$(rate_metrics)" "^$both device=other,direction=download 1000000 "
	check ifb-other
	check_eq "the findings of a download's device" "$(subjects)" other/download
}

test_one_direction_is_no_fault()
{
	local way

	a_device wan
	healthy
	for way in download upload; do
		configure "$way = 4mbit"
		setup start
		check wan
		check_eq "the exit status" "$status" 0
		check_eq "the findings" "$(subjects)" "wan/$way"
		finds note one-direction "on the $way of wan, and not"
		check_eq "the metrics" "$(rate_metrics wan)" "device=wan,direction=$way 500000"
		check_eq "the samples" "$(in_ns "$ns" "$checker" -wj -i 0.01 -c 1 wan | jq -r .direction)" "$way"
		setup stop
	done
}

# As sqm-scripts names it.
test_a_download_counts_once_it_has_a_shaper()
{
	a_line
	healthy
	ip -n "$ns" link add link eth0 name ifb4eth0 type ared
	check eth0
	finds error no-qdisc '^eth0 has no ared'
	tc -n "$ns" qdisc add dev eth0 root ared rate 8mbit
	check eth0
	check_eq "the findings" "$status $(subjects)" '0 eth0/upload'
	check_eq "the metrics" "$(rate_metrics eth0)" 'device=eth0,direction=upload 1000000'

	tc -n "$ns" qdisc add dev ifb4eth0 root ared rate 2mbit
	goes down 4 1000
	check eth0
	finds warning download-bypassed "eth0's download .* ifb4eth0 is down"
	mend
	goes down 1.7 2
	check eth0
	check_eq "the findings" "$status $(subjects)" '0 eth0/download eth0/upload'
}

test_a_filter_to_an_old_ifb_is_noticed()
{
	need_module ifb sch_ingress cls_matchall act_mirred
	a_line
	healthy
	ip -n "$ns" link add old up type ifb
	tc -n "$ns" -batch - <<-END
		qdisc add dev eth0 ingress
		filter add dev eth0 ingress matchall action mirred egress redirect dev old
	END
	configure 'download = 2mbit'
	setup start
	spawn "$rcv" "$bin/flowgen" --from "$rcv" --to "$snd" --addr 10.0.1.1 --time 100 \
		type=udp,rate=5mbit >/dev/null
	sleep 0.5
	check eth0
	finds warning download-bypassed 'only 0 of the [0-9]+ packets' '^tc filter show dev eth0 ingress$'
	tc -n "$ns" qdisc del dev eth0 ingress
	check eth0
	lacks download-bypassed
}

# a_card NAME: $dev, with both directions spread over four queues.
a_card()
{
	dev=$1
	ip -n "$ns" link add "$dev" up numtxqueues 4 numrxqueues 4 type veth \
		peer name "far-$dev" numtxqueues 4 numrxqueues 4
	ip -n "$ns" link set "far-$dev" up
	configure 'upload = 2 Gbit' 'download = 4 Gbit'
	setup start
}

test_many_queues()
{
	need_module veth sch_ared
	healthy
	a_card wan
	check wan
	check_eq "the findings" "$status $(subjects)" '0 wan/download wan/upload'
	check_eq "the samples" "$(in_ns "$ns" "$checker" -w -i 0.01 -c 1 --csv - wan |
		cut -d, -f21,29 | sed 1d | sort | uniq -c | xargs)" '4 250000000,upload 4 500000000,download'
}

# With few devices the command names each, and with many it finds them.
test_the_command_that_frees_the_module_takes_whole_roots()
{
	local cards i

	need_module veth sch_ared
	healthy
	fakes=(/lib/modules /var/lib)
	for cards in 1 5; do
		for ((i = 0; i < cards; i++)); do
			a_card "wan$cards$i"
		done
		# Or the daemons would repair them.
		ip netns pids "$ns" | xargs -r kill -KILL
		check
		finds note in-use "sch_ared .* on .*wan${cards}0"
		mend
		check_eq "what is left" "$(tc -n "$ns" qdisc show | grep ared || :)" ''
	done
}

test_an_admins_ifb_is_a_device_by_itself()
{
	need_module ifb sch_ared
	healthy
	ip -n "$ns" link add ifb-lo up type ifb
	tc -n "$ns" qdisc add dev ifb-lo root ared rate 1gbit
	check ifb-lo
	check_eq "the findings" "$(subjects)" ifb-lo/null
	lacks one-direction
	check_eq "the metrics" "$(rate_metrics)" 'device=ifb-lo 125000000'
	check lo
	finds error no-qdisc 'lo has no'
}

# rests_on DEV BASIS
rests_on()
{
	[[ $(tc -n "$ns" -s qdisc show dev "$1") == *"basis $2"* ]]
}

test_an_unknown_rate_is_given_no_value()
{
	a_line
	healthy
	configure 'upload = auto' 'download = auto up to 2 Gbit' 'probe = off'
	follow
	wait_until 10 rests_on ifb-eth0 unknown
	check eth0
	finds note line-unknown "upload .* not been full yet. It is not shaping\\."
	finds note line-unknown "download .* It shapes to 2 Gbit/s\\."
	check_eq "the metrics" "$(rate_metrics)" \
		'device=eth0,direction=download 250000000 device=eth0,direction=upload 0'
	check_eq "the samples" "$(in_ns "$ns" "$checker" -wj -i 0.01 -c 1 | jq .rate | xargs)" '0 250000000'

	"$bin/flowgen" --from "$snd" --to "$rcv" --time 20 type=udp,rate=2mbit >/dev/null &
	defer stop_process $!
	wait_until 10 rests_on eth0 blind
	check eth0
	finds note line-blind 'upload .* It is not shaping\.'

	kill -KILL "$follower"
	wait "$follower" 2>/dev/null || :
	# An idle direction's lease runs from its next packet.
	in_ns "$rcv" bash -c 'echo >/dev/udp/10.0.1.1/9'
	wait_until 10 rests_on eth0 lapsed
	wait_until 10 rests_on ifb-eth0 lapsed
	check eth0
	finds warning line-lapsed 'upload .* It is not shaping'
	finds warning line-lapsed download '^ared-setup start eth0$'
}

# leased BASIS PROBE [RATE [QUEUE]]: checks a shaper that has been told so, and sets $said.
leased()
{
	local -A bases=([unknown]=2 [idle]=3 [blind]=4 [tcp]=5 [probe]=6 [loss]=7 [peer]=8)
	local -A probes=([off]=1 [idle]=2 [answered]=3 [unanswered]=4 [unsent]=5)

	in_ns "$ns" "$bin/shaper" wan 1 lease "${3:-500000}" "${bases[$1]}" "${probes[$2]}" "${4:-0}"
	check wan
	said=$(jq -r '.findings[] | select(.id | startswith("line")) | .message' <<<"$report")
}

a_leased_shaper()
{
	a_device wan
	healthy
	tc -n "$ns" qdisc add dev wan root handle 1: ared rate 4mbit
}

test_only_a_rate_that_the_line_has_shown_is_ok()
{
	local basis

	a_leased_shaper
	for basis in tcp probe idle; do
		leased "$basis" answered
		finds ok line 'shapes to 4 Mbit/s at the moment; its usual rate is 4 Mbit/s'
	done
	leased peer answered
	finds note line-peer 'one or two far hosts.* It shapes to 4 Mbit/s. Check again'
	lacks line
	leased blind idle
	finds note line-blind 'rises until nothing is held back.* or set a fixed rate\.$'
	lacks line
	leased loss answered
	finds note line-loss 'provisional ceiling'
	lacks line
	leased idle idle 12500000000
	finds note line-unknown 'It is not shaping.* or an upper bound\.$'
	lacks line
	check_match "tc" "$(tc -n "$ns" -s qdisc show dev wan)" 'basis idle flows 0 probe idle'
	check_match "the metrics" "$(in_ns "$ns" "$checker" --metrics)" 'line_probe\{[^}]*,probe="idle"\} 1'
	check_refused 'probe must be' in_ns "$ns" "$bin/shaper" wan 1 lease 500000 5 6
	check_refused 'basis must be' in_ns "$ns" "$bin/shaper" wan 1 lease 500000 9 3
}

test_a_long_queue_in_the_line_is_not_ok()
{
	a_leased_shaper
	leased probe answered 500000 200000
	finds ok line 'queue is 200.0 ms'
	leased probe answered 500000 1500000
	finds warning line-queue 'the line, where packets wait 1500 ms.* If that lasts'
	lacks line
}

# No packet leaves, so the lease never runs out.
test_a_service_that_dies_in_its_sleep_is_missed()
{
	a_device wan
	healthy
	configure 'upload = auto' 'probe = off'
	follow
	wait_until 10 rests_on wan unknown
	kill -STOP "$follower"
	in_ns "$ns" "$bin/shaper" wan a4ed lease 500000 3 1
	check wan
	finds ok line 'not in full use'
	ARED_RUN_DIR=$tmp/elsewhere check wan
	finds note line-idle 'whether the service still runs'

	kill -KILL "$follower"
	wait "$follower" 2>/dev/null || :
	check wan
	finds warning line-lapsed 'service has stopped' '^ared-setup start wan$'
	check_match "the metrics" "$(in_ns "$ns" "$checker" --metrics)" 'basis="lapsed"\} 1'
}

test_exempt_prefixes_are_no_users_of_the_module()
{
	local before

	a_device wan
	configure 'upload = 1mbit' 'download = 1mbit' 'exempt = 10.0.0.0/8'
	before=$(</sys/module/sch_ared/refcnt)
	setup start
	check_range "more users" $(($(</sys/module/sch_ared/refcnt) - before)) 0 2
}

test_the_advice_fits_the_state_of_the_probes()
{
	local -A advice=([off]='probe = off' [unanswered]='the modem' [unsent]='echo requests')
	local pair

	a_leased_shaper
	for pair in blind:{off,idle,answered,unanswered} unknown:off loss:unanswered peer:unsent; do
		leased "${pair%:*}" "${pair#*:}"
		check_eq "the advice for $pair" \
			"$(grep -oE 'probe = off|the modem|echo requests' <<<"$said" || :)" \
			"${advice[${pair#*:}]-}"
	done
	finds note line-peer 'log says why' '^journalctl -u ared@wan$'
}

test_exempt_traffic_is_not_taken_for_the_lines()
{
	a_line
	healthy
	configure 'upload = 1mbit' 'download = 1mbit' 'exempt = 10.0.2.0/24'
	setup start
	spawn "$rcv" "$bin/flowgen" --time 100 "from=$snd,to=$rcv,type=udp,rate=2mbit" \
		"from=$rcv,to=$snd,addr=10.0.1.1,type=udp,rate=2mbit" >/dev/null
	sleep 0.3
	check eth0
	lacks download-bypassed
	lacks_in no-queue 'is passing'
	check_match "the metrics" "$(in_ns "$ns" "$checker" --metrics eth0)" \
		'ared_exempt_bytes_total\{[^}]*"upload"[^}]*\} [1-9]'
}

needs_exact_time
run_tests "$@"
