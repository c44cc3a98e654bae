#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# ared-setup on a card with several transmit queues.
# shellcheck disable=SC2154 source=selftests/lib.sh
source "$(dirname "$0")/lib.sh"
# shellcheck source=selftests/lib/setup.sh
source "$root/selftests/lib/setup.sh"
# shellcheck source=selftests/lib/queues.sh
source "$root/selftests/lib/queues.sh"

# a_card: $dev in $ns has four queues, and leads to $far.
a_card()
{
	need_module veth sch_ared
	ns_add ns
	ns_add far
	dev=eth0
	ip -n "$ns" -batch - <<-END
		link add eth0 numtxqueues 4 numrxqueues 4 type veth peer name eth0 numtxqueues 4 numrxqueues 4 netns $far
		link set eth0 up
		address add 10.0.0.1/24 dev eth0
	END
	ip -n "$far" -batch - <<<$'link set eth0 up\naddress add 10.0.0.2/24 dev eth0'
}

# shared_on DEVICE: whether each shaper there shares its rate.
shared_on()
{
	tc -n "$ns" qdisc show dev "$1" | grep -Eo ' (no)?shared' | xargs
}

is_spread()
{
	[[ $(shared_on "$1") == 'shared shared shared shared' ]]
}

test_spreads_only_a_rate_for_which_that_pays()
{
	local before about

	a_card
	configure 'upload = 2.5 Gbit' 'download = 940 Mbit'
	before=$(everything)
	setup start
	is_spread eth0
	check_eq "the download" "$(shared_on ifb-eth0)" noshared
	configure 'upload = 940 Mbit' 'download = auto 2 Gbit to 3 Gbit'
	setup reload
	check_eq "the upload" "$(shared_on eth0)" noshared
	is_spread ifb-eth0
	for about in 'share = hosts' 'options = diffserv4' 'options = noshared' \
		'options = dual-srchost'; do
		configure 'upload = 2.5 Gbit' "$about"
		setup reload
		check_eq "with $about" "$(shared_on eth0)" noshared
	done
	configure 'upload = 2.5 Gbit' 'download = 2.5 Gbit'
	setup reload
	setup stop
	check_eq "what is left" "$(everything)" "$before"
}

received()
{
	counted_by "$1" IpExtInOctets
}

# over_the_card FROM TO ADDRESS: prints the Mbit/s that arrive of eight flows. Their goodput
# would vary with the losses of their start.
over_the_card()
{
	local before

	before=$(received "$2")
	"$bin/flowgen" --from "$1" --to "$2" --addr "$3" --time 2 n=8,cc=cubic >/dev/null
	calc "($(received "$2") - $before) * 4e-6"
}

check_several_were_used()
{
	check_range "the queues in use" "$(of_each "$1" packets | xargs -n 1 | awk '$1 > 20' | wc -l)" 2 4
}

test_shared_in_the_options_spreads_any_rate()
{
	a_card
	configure 'upload = 4 Mbit' 'download = 6 Mbit' 'options = shared'
	setup start
	check_range "Mbit/s up" "$(over_the_card "$ns" "$far" 10.0.0.2)" 3.7 4.2
	check_several_were_used eth0
	check_range "Mbit/s down" "$(over_the_card "$far" "$ns" 10.0.0.1)" 4 6.3
	check_several_were_used ifb-eth0
}

test_a_reload_keeps_each_queues_shaper()
{
	local sent

	a_card
	configure 'upload = 2 Mbit' 'options = shared'
	setup start
	over_the_card "$ns" "$far" 10.0.0.2 >/dev/null
	configure 'upload = 3 Mbit' 'options = shared'
	setup reload
	check_eq "the rates" "$(of_each eth0 rate)" '375000 375000 375000 375000'
	sent=$(of_each eth0 packets)
	check_range "the packets counted" $((${sent// /+})) 200 2000
}

# Each stop of the device resets the qdisc of every queue.
test_spreading_stops_the_device_once()
{
	local trace=/sys/kernel/tracing

	a_card
	configure 'upload = 2 Mbit'
	setup start
	mountpoint -q $trace || mount -t tracefs none $trace
	: >$trace/trace
	defer write_file $trace/events/qdisc/qdisc_reset/enable 0
	write_file $trace/events/qdisc/qdisc_reset/enable 1
	configure 'upload = 9 Mbit' 'options = shared'
	setup reload
	is_spread eth0
	check_eq "the new shapers that a stop has emptied" \
		"$(grep -c 'dev=eth0 .*parent=a4ec:' $trace/trace)" 0
	check_range "the resets of the old" "$(grep -c 'dev=eth0 kind=ared' $trace/trace)" 1 5
	check_range Mbit/s "$(over_the_card "$ns" "$far" 10.0.0.2)" 8.3 9.4
}

test_a_queue_that_has_left_is_brought_back()
{
	a_card
	configure 'upload = 2.5 Gbit'
	follow
	tc -n "$ns" qdisc change dev eth0 parent a4ec:3 ared noshared
	logs 'a transmit queue of eth0 no longer shares the rate'
	wait_until 20 is_spread eth0
}

# The far end's ingress is the modem. Its delay takes packets off their sockets' accounts, as a
# wire does; else TCP Small Queues would hold the modem's queue level, at two packets a flow.
test_auto_follows_the_line_on_all_queues()
{
	local result

	a_card
	need_module ifb sch_ingress cls_matchall act_mirred sch_htb sch_netem
	ip -n "$far" link add modem up type ifb
	tc -n "$far" -batch - <<-END
		qdisc add dev modem root handle 1: htb default 1
		class add dev modem parent 1: classid 1:1 htb rate 4mbit quantum 1514
		qdisc add dev modem parent 1:1 netem delay 2ms limit 1000
		qdisc add dev eth0 ingress
		filter add dev eth0 ingress matchall action mirred egress redirect dev modem
	END
	ip -n "$ns" link set eth0 gso_max_segs 1
	configure 'upload = auto' 'options = shared'
	follow
	result=$("$bin/flowgen" --from "$ns" --to "$far" --addr 10.0.0.2 --time 5 --warmup 3 \
		n=8,cc=cubic type=probe,size=56,gap=0.05)
	check_range Mbit/s "$(calc "$(json_get "$result" goodput_bps) / 1e6")" 3.3 4.1
	check_range "a ping's wait" "$(json_get "$result" ping_ms)" 0 50
	check_several_were_used eth0
	check_eq "the rates that are leased" \
		"$(of_each eth0 line.rate | xargs -n 1 | grep -cv '^0$')" 4
}

# Each frame is 600 segments, which the overhead makes 1.7 Mbit.
test_auto_spreads_once_a_gigabit_has_passed()
{
	a_device spare
	ip -n "$ns" link add eth0 numtxqueues 4 up type dummy
	dev=eth0
	configure 'upload = auto' 'options = overhead 256 no-split-gso'
	follow
	in_ns "$ns" "$bin/frames" streams eth0 4.5 gso-small,gap=10000 >/dev/null
	check_eq "at a fifth of that" "$(shared_on eth0)" noshared
	spawn "$ns" "$bin/frames" streams eth0 4.5 gso-small,gap=1400 >/dev/null
	wait_until 10 is_spread eth0
}

needs_exact_time
run_tests "$@"
