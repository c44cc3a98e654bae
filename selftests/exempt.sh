#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Traffic that stays on this side of the line: neither shaped nor counted.
# shellcheck disable=SC2154,SC2034 source=selftests/lib.sh
source "$(dirname "$0")/lib.sh"
# shellcheck source=selftests/lib/setup.sh
source "$root/selftests/lib/setup.sh"
# shellcheck source=selftests/lib/streams.sh
source "$root/selftests/lib/streams.sh"
# shellcheck source=selftests/lib/stress.sh
source "$root/selftests/lib/stress.sh"

# shaper DEV HANDLE COMMAND...: see tools/shaper.c.
shaper()
{
	in_ns "$ns" "$bin/shaper" "$@"
}

# exempt DEV KEY: that statistic, of all the device's queues.
exempt()
{
	tc -n "$ns" -s -j qdisc show dev "$1" | grep -o '"exempt":{[^}]*' |
		awk -F "\"$2\":" '{ sum += $2 } END { print sum + 0 }'
}

# run GROUP...: what each got, in Mbit/s, goes to ${mbit[@]}.
run()
{
	result=$("$bin/flowgen" --time 2.5 --warmup 1 "$@")
	mapfile -t mbit < <(jq '.groups[].goodput_bps / 1e6' <<<"$result")
}

# A server, $ns, whose LAN has a client, $rtr, which also leads to the far $rcv.
a_server()
{
	need_cmd jq
	a_line
}

# sent_to ADDRESS...: prints those to which a datagram is exempt.
sent_to()
{
	local address before=0 now

	for address; do
		in_ns "$ns" bash -c "echo >/dev/udp/$address/9"
		now=$(exempt "$dev" packets)
		((now == before)) || echo "$address"
		before=$now
	done | xargs
}

a_routed_device()
{
	a_device wan
	set_sysctl "$ns" net.ipv6.conf.wan.{router_solicitations=0,addr_gen_mode=1,disable_ipv6=0}
	ip -n "$ns" -batch - <<-END
		address add 10.9.9.9/32 dev wan
		address add fd00:9::9/128 dev wan nodad
		route add default dev wan
		route add ::/0 dev wan
	END
}

test_only_the_far_end_is_matched_and_to_the_bit()
{
	local within='10.0.0.0 10.127.255.255 192.0.2.7 192.0.2.9 223.255.255.255 2001:db8::'

	within+=' 2001:db8:0:1:ffff:ffff:ffff:ffff 2001:db8:1:0:7fff::1 fd00::1 fdff::'
	a_routed_device
	configure 'upload = 1mbit' "exempt = 10.1.0.0/16, 10.0.0.0/9 10.0.0.0/24,192.0.2.7 $(
		)192.0.2.8/31 192.0.2.7 223.0.0.0/8 2001:db8::/63 2001:db8:1::/65 fd00::/8"
	setup start
	check_eq "the prefixes that no other holds" "$(exempt wan prefixes)" 7
	# shellcheck disable=SC2086
	check_eq "those exempt" "$(sent_to 9.255.255.255 10.128.0.0 192.0.2.{6,10} $within \
		2001:db7:ffff:: 2001:db8:0:2:: 2001:db8:1:0:8000:: fcff::1 ::a00:1)" "$within"
}

test_as_many_as_may_be_named()
{
	a_routed_device
	configure 'upload = 1mbit' "exempt = $(echo 10.{255..0}.0.0/17)"
	setup start
	check_eq "those exempt" "$(sent_to 10.{0,77,255}.{127,128}.1)" "$(echo 10.{0,77,255}.127.1)"
}

test_each_prefix_may_be_quoted()
{
	a_routed_device
	configure 'upload = 1mbit' 'exempt = "10.1.0.0/16", "10.3.0.0/16"'
	setup start
	check_eq "those exempt" "$(sent_to 10.{1,2,3}.0.1)" '10.1.0.1 10.3.0.1'
}

test_mistakes_in_the_file_are_explained()
{
	local value

	a_device wan
	declare -A why=(
		[192.168.1.5/24]='host bits set: write 192.168.1.0/24 .* or 192.168.1.5 '
		[fd00::1/64]='write fd00::/64 ' [0.0.0.0/0]='whole Internet' [::/0]='whole Internet'
		[::ffff:0:0/96]='whole Internet' [nas.local]='"nas.local"; names are not looked up'
		[192.168.1/24]='not "192.168.1"' [10.0.0.0/33]='from 1 to 32' [fd00::/]='from 1 to 128'
		[10.0.0.0/x]='must be a number' [$(echo 10.0.0.{0..255} ::1)]='at most 256'
		[10.0.0.0/255.0.0.0]='netmask: write /8 ' ['10.0.0.0 255.255.255.0']='netmask: write /24 '
	)
	for value in "${!why[@]}"; do
		configure 'upload = 1mbit' "exempt = $value"
		check_refused "line 2: .*${why[$value]}" setup check
	done
	configure 'upload = 1mbit' 'exempt = 10.0.0.0/8, fd00::1'
	check_match "the summary" "$(setup check)" 'exempt: 10.0.0.0/8, fd00::1, neither'
}

# beside_the_lan PREFIX: it ends where the host's number follows.
beside_the_lan()
{
	local ask=type=web,size=999999999,cc=cubic,addr=${1}1

	a_server
	configure 'upload = 2mbit' 'download = 4mbit' 'exempt = 10.0.1.0/24, fd00:1::/64'
	setup start
	run "from=$ns,to=$rcv,$ask" "from=$ns,to=$rtr,type=udp,size=1200,rate=20mbit,addr=${1}2"
	check_range "the line's upload" "${mbit[0]}" 1.8 1.95
	check_range "the LAN's" "${mbit[1]}" 19.5 20.5
	check_range "the bytes counted" "$(json_get "$(shaper eth0 a4ed read)" bytes)" 500000 750000
	check_range "the bytes exempt" "$(exempt eth0 bytes)" 6000000 7000000

	run "from=$rcv,to=$ns,n=2,cc=cubic,addr=${1}1" \
		"from=$rtr,to=$ns,type=udp,size=1200,rate=20mbit,addr=${1}1"
	check_range "the line's download" "${mbit[0]}" 3.4 3.9
	check_range "the LAN's" "${mbit[1]}" 19.5 20.5
	check_range "the bytes counted" "$(json_get "$(shaper ifb-eth0 a4ed read)" bytes)" 1100000 1500000
}

test_the_line_keeps_its_rate_beside_the_lan()
{
	beside_the_lan 10.0.1.
}

test_the_same_over_ipv6()
{
	beside_the_lan fd00:1::
}

# The LAN's Mbit/s from the server, of 10 offered.
lan_gets()
{
	result=$("$bin/flowgen" --time 0.6 --warmup 0.2 "from=$ns,to=$rtr,type=udp,rate=10mbit,addr=10.0.1.2")
	check_range "the LAN's Mbit/s $3" "$(calc "$(json_get "$result" goodput_bps) / 1e6")" "$1" "$2"
}

test_prefixes_follow_a_start_a_reload_and_a_repair()
{
	a_line
	ip -n "$rtr" link set to_snd down
	configure 'upload = 2mbit' 'exempt = 10.0.1.2, 192.0.2.1'
	follow
	ip -n "$rtr" link set to_snd up
	wait_until 10 shaper eth0 a4ed read >/dev/null 2>&1
	lan_gets 9.5 10.5 "after a start with no carrier"
	tc -n "$ns" qdisc del dev eth0 root
	logs 'deleted'
	wait_until 10 has_rates eth0=2Mbit
	lan_gets 9.5 10.5 "after a repair"
	configure 'upload = 2mbit' 'exempt = 192.0.2.1'
	setup reload
	lan_gets 1.7 2 "after a reload"
	configure 'upload = 2mbit'
	setup reload
	check_eq "the prefixes" "$(exempt eth0 prefixes)" 0
}

test_all_queues_have_them()
{
	need_module veth sch_ared
	ns_add ns far
	dev=wan
	ip -n "$ns" link add wan up numtxqueues 4 numrxqueues 4 type veth \
		peer name wan numtxqueues 4 numrxqueues 4 netns "$far"
	ip -n "$ns" address add 10.0.2.2/24 dev wan
	ip -n "$far" -batch - <<<$'link set wan up\naddress add 10.0.2.1/24 dev wan'
	configure 'upload = 1mbit' 'download = 1mbit' 'options = shared' 'exempt = 10.0.2.1'
	setup start
	check_eq "the prefixes" "$(exempt wan prefixes) $(exempt ifb-wan prefixes)" '4 4'
	result=$("$bin/flowgen" --from "$ns" --to "$far" --time 0.5 --warmup 0.1 type=udp,rate=1mbit,n=20)
	check_range "Mbit/s" "$(calc "$(json_get "$result" goodput_bps) / 1e6")" 19 21
}

test_under_tags_and_with_a_child()
{
	local about

	alone rate 800kbit
	shaper d0 10 found ::ffff:192.0.0.7 2001:db8:2::7
	for about in udp vlan qinq6 pppoe pppoe6 qinq-pppoe fragment ipip paged-header; do
		streams 0.3 "$about,len=1000,gap=1000,dst=7"
		check_unharmed 0 1
	done
	about=''
	tc -n "$ns" qdisc add dev d0 parent 10: pfifo limit 5
	streams 1 udp,gap=1000,dst={7,8}
	check_unharmed 0 1
	check_stream 1 per_second 97 106
	check_drains d0
}

# Only an ared on a transmit queue is a shaper, so no parent peeks at an exempt packet.
test_none_are_exempt_under_a_peeking_parent()
{
	local about handle

	need_module sch_drr cls_matchall
	shaped tbf 8mbit rate 800kbit
	for about in tbf drr; do
		[[ $about == tbf ]] || tc -n "$ns" -batch - <<-END
			qdisc del dev d0 root
			qdisc add dev d0 root handle 1: drr
			class add dev d0 parent 1: classid 1:1 drr
			filter add dev d0 parent 1: matchall classid 1:1
			qdisc add dev d0 parent 1:1 handle 10: ared rate 800kbit
		END
		for handle in 1 10; do
			check_refused 'No such file' shaper d0 $handle found ::ffff:192.0.0.7
		done
		streams 1 udp,gap=5000,dst=7
		check_rates 100
		check_drains d0
	done
}

test_they_pass_a_child_that_holds_packets_back()
{
	need_module sch_tbf
	alone rate 8mbit
	tc -n "$ns" qdisc add dev d0 parent 10: tbf rate 800kbit burst 1100 limit 5000
	shaper d0 10 found ::ffff:192.0.0.7
	streams 1 udp,gap=1000,dst={7,8}
	check_unharmed 0 1
	check_stream 1 per_second 97 106
	check_drains d0
}

# a_slow_cable: $dev in $ns is itself the bottleneck, at 8 Mbit/s. $far is both near and far.
a_slow_cable()
{
	local ends

	need_cmd jq
	need_module slip sch_ared
	ns_add ns far
	"$bin/serial" 1000000 >"$tmp/ends" &
	defer stop_process $!
	wait_until 10 test -s "$tmp/ends"
	mapfile -t ends <"$tmp/ends"
	ip link set "${ends[0]}" netns "$ns" name wan mtu 1500 up
	ip link set "${ends[1]}" netns "$far" name wan mtu 1500 txqueuelen 1000 up
	ip -n "$ns" address add 10.0.0.1/8 dev wan
	ip -n "$ns" route replace 10.0.0.0/8 dev wan
	printf 'address add %s/8 dev wan\n' 10.0.1.2 10.0.2.1 | ip -n "$far" -batch -
	dev=wan near=from=$ns,to=$far,addr=10.0.1.2 beyond=from=$ns,to=$far,addr=10.0.2.1
}

test_a_full_device_starves_neither_side()
{
	local flood=type=udp,size=1400,rate=20mbit

	a_slow_cable
	configure 'upload = 2mbit' 'exempt = 10.0.1.0/24'
	setup start
	run "$beyond,type=udp,size=1400,rate=3mbit" "$near,$flood" "$near,cc=cubic" \
		"$near,type=probe,size=100,gap=0.02"
	check_range "the longest wait of a LAN client, in ms" "$(json_get "$result" ping_max_ms)" 0 10
	check_range "the line's Mbit/s" "${mbit[0]}" 1.9 2
	check_range "the flood's" "${mbit[1]}" 2 3.8
	check_range "that of TCP beside it" "${mbit[2]}" 2 3.8

	configure 'upload = 100mbit' 'exempt = 10.0.1.0/24'
	setup reload
	run "$beyond,$flood" "$near,cc=cubic"
	check_range "a flood's Mbit/s, at a rate that is too high" "${mbit[0]}" 3.5 4.2
	check_range "the LAN's" "${mbit[1]}" 3.5 4.2
	check_drains wan
}

test_a_queue_of_exempt_packets_is_bounded_and_not_the_shapers()
{
	a_slow_cable
	configure 'upload = 2mbit' 'options = memlimit 100k' 'exempt = 10.0.1.0/24'
	setup start
	spawn "$ns" "$bin/flowgen" --time 100 "$near,type=udp,size=1400,rate=4mbit,n=10" >/dev/null
	sleep 1
	check_eq "what the service reads" "$(shaper wan a4ed read)" '{"bytes":0,"drops":0,"waiting":0}'
	check_range "the backlog" "$(json_get "$(tc -n "$ns" -s -j qdisc show dev wan)" backlog)" 20000 102400
	check_range "the drops" "$(exempt wan drops)" 1000 9000
	# Those that wait still leave.
	shaper wan a4ed found
	stop_process $! || :
	check_drains wan
}

test_bad_requests_change_nothing()
{
	a_routed_device
	tc -n "$ns" qdisc add dev wan root handle 1: ared rate 1mbit
	shaper wan 1 raw 6400 ::ffff:10.0.0.0/104
	check_refused 'too many' shaper wan 1 raw 6420 fd00::/8
	check_refused 'a part of one' shaper wan 1 raw 30 fd00::/8
	check_refused 'host bits' shaper wan 1 raw 20 fd00::1/127
	check_refused 'longer than' shaper wan 1 raw 20 fd00::/129
	check_refused 'longer than' shaper wan 1 raw 20 fd00::/0xffffffff
	check_refused 'all of IPv4' shaper wan 1 raw 20 ::/0
	check_refused 'all of IPv4' shaper wan 1 raw 20 ::ffff:0:0/96
	check_refused 'too long' shaper wan 1 found fd00::{1..65}
	check_refused 'No such file' shaper wan 2 found
	check_refused 'No such file' shaper lo 0 found
	check_refused 'No such device' shaper none 1 found
	check_refused 'not permitted' in_ns "$ns" setpriv --bounding-set -net_admin \
		"$bin/shaper" wan 1 found
	check_eq "those exempt" "$(sent_to 10.0.0.1 fd00::1)" 10.0.0.1
	shaper wan 1 fuzz "$(effort 2000 20000)"
}

needs_exact_time
run_tests "$@"
