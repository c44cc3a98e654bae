#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The device of the download's shaper, beyond what the drawn routers cover: its life, and what it
# does below a line that has a flowtable.
# shellcheck disable=SC2154,SC2034 source=selftests/lib.sh
source "$(dirname "$0")/lib.sh"
# shellcheck source=selftests/lib/setup.sh
source "$root/selftests/lib/setup.sh"
# shellcheck source=selftests/lib/router.sh
source "$root/selftests/lib/router.sh"

links()
{
	ip -n "${1:-$ns}" -br link show | cut -d' ' -f1 | xargs
}

test_it_has_one_line_until_either_leaves()
{
	a_device wan
	ns_add other
	check_refused 'must name a device' ip -n "$ns" link add name in type ared
	check_refused 'same namespace' ip -n "$ns" link add link wan name in netns "$other" type ared
	ip -n "$ns" link add link wan name in up type ared
	check_refused 'has a device already' ip -n "$ns" link add link wan name again type ared
	check_eq "the devices" "$(links)" 'lo wan in@wan'

	ip -n "$ns" link set wan netns "$other"
	check_eq "the devices when the line has moved" "$(links)" 'lo in@NONE'
	ip -n "$other" link add link wan name back up type ared
	ip -n "$other" link set back netns "$ns"
	ip -n "$other" link add link wan name in up type ared
	ip -n "$other" link del wan
	check_eq "the devices when it has gone" "$(links "$other")" 'lo in@NONE'
}

test_a_long_chain_of_them_does_not_exhaust_the_stack()
{
	local n

	a_device d0
	for n in {1..150}; do
		echo "link add link d$((n - 1)) name d$n type ared"
	done | ip -n "$ns" -batch -
	ip -n "$ns" link del d0
	check_match "the devices" "$(links)" '^lo d1@NONE d2@d1 '
}

test_the_root_for_several_queues_is_refused_elsewhere()
{
	a_device wan
	ip -n "$ns" link add card numtxqueues 4 type dummy
	check_refused 'several queues' tc -n "$ns" qdisc add dev wan root ared_mq
	check_refused 'no room' tc -n "$ns" qdisc add dev card root handle fffd: ared_mq
	tc -n "$ns" qdisc add dev card root handle 1: ared_mq
	check_refused . tc -n "$ns" qdisc replace dev card parent 1:2 handle 9: pfifo
	check_eq "the handles" "$(tc -n "$ns" qdisc show dev card | cut -d' ' -f3 | sort | xargs)" \
		'1: 2: 3: 4: 5:'
}

# shape SETTING...
shape()
{
	configure "$@" 'options = overhead 0'
	setup start
}

test_merged_packets_under_two_tags_are_split_and_come_back_whole()
{
	local segments=64

	a_router two_tags
	add_flowtable
	shape 'download = 4 Mbit'
	check_way download 4
	check_eq "the packets that were damaged" \
		"$(in_ns "$ns" nstat -asz IpInHdrErrors IpExtInTruncatedPkts | awk '{ n += $2 } END { print n }')" 0
}

# upload_alone STACK
upload_alone()
{
	a_router "$1"
	add_nat
	add_flowtable
	shape 'upload = 3 Mbit'
	check_way upload 3
	check_range "the packets that were not offloaded" "$(counted inet fast slow)" 1 300
}

test_an_offloaded_upload_alone_on_a_bridge()	{ upload_alone bridge; }
test_an_offloaded_upload_alone_on_pppoe()	{ upload_alone pppoe; }

# What $h1 gets from that address, in Mbit/s.
download_from()
{
	local result

	result=$("$bin/flowgen" --time 2 --warmup 1 "from=$isp,to=$h1,addr=$1,type=web,size=99999999,cc=cubic")
	calc "$(json_get "$result" goodput_bps) / 1e6"
}

test_another_vlan_on_the_same_port_is_left_alone()
{
	local end n=0 top

	a_router vlan
	for end in "$isp" "$ns"; do
		top=wan
		add_vlan "$end" 8
		ip -n "$end" address add "192.0.2.$((++n))/24" dev wan.8
	done
	ip -n "$isp" route add 10.0.1.0/24 via 192.0.2.2
	add_flowtable
	shape 'download = 2 Mbit'
	check_range "the other's Mbit/s" "$(download_from 192.0.2.1)" 15 20
	dev=wan.8 shape 'download = 5 Mbit'
	check_range "the same with a rate of its own" "$(download_from 192.0.2.1)" 4.6 5
	ip -n "$isp" route del 10.0.1.0/24
	check_range "the first's" "$(download_from 198.51.100.1)" 1.8 2
}

test_it_goes_on_shaping_as_a_flowtable_comes_and_goes()
{
	a_router pppoe_on_vlan
	shape 'download = 2 Mbit'
	add_flowtable_later
	check_range "Mbit/s with it" "$(download_from 198.51.100.1)" 1.7 2
	rules <<<'delete table inet fast'
	check_range "Mbit/s without" "$(download_from 198.51.100.1)" 1.7 2
}

# answers COUNT ADDRESS: so many of five pings from the ISP are answered.
answers()
{
	check_match "the pings" "$(in_ns "$isp" ping -qc5 -i0.1 -W1 "$2" || :)" " $1 received"
}

shaped_packets()
{
	json_get "$(tc -n "$ns" -s -j qdisc show dev "$1" root)" packets
}

test_rules_see_a_tunnel_under_a_tag_as_before()
{
	local end n=0

	need_module vxlan
	a_router vlan
	for end in "$isp" "$ns"; do
		ip -n "$end" link add vx up type vxlan id 1 remote "198.51.100.$((3 - ++n))" dstport 4789
		ip -n "$end" address add "192.0.2.$n/24" dev vx
	done
	dev=wan shape 'download = 2 Mbit'
	answers 5 192.0.2.2
	rules <<-END
		add table netdev fw
		add chain netdev fw in { type filter hook ingress device wan priority 0; }
		add rule netdev fw in ip saddr 198.51.100.1 drop
	END
	answers 0 192.0.2.2
}

# What returns from the ifb has lost its connection and gained an input device, as if offloaded.
test_an_upload_through_an_ifb_is_sent_once()
{
	need_module ifb sch_ingress cls_matchall act_mirred
	a_router vlan
	add_flowtable
	ip -n "$ns" link add own up type ifb
	rules <<<'add flowtable inet fast f { hook ingress priority 0; devices = { own }; }'
	tc -n "$ns" -batch - <<-END
		qdisc add dev $dev clsact
		filter add dev $dev egress protocol ip matchall action mirred egress redirect dev own
	END
	shape 'upload = 2 Mbit'
	answers 5 198.51.100.2
	check_eq "what has crossed the ifb" "$(in_ns "$ns" cat /sys/class/net/own/statistics/rx_packets)" 5
}

test_a_port_that_takes_other_tags_than_it_sends_is_shaped()
{
	local before

	a_router bridge
	answers 5 198.51.100.2
	ip -n "$ns" link set br0 type bridge vlan_filtering 1
	bridge -n "$ns" vlan add dev wan vid 1 pvid
	add_flowtable
	shape 'download = 2 Mbit'
	before=$(shaped_packets ifb-br0)
	in_ns "$isp" ping -qc20 -i0.02 -W0.1 198.51.100.2 >/dev/null || :
	check_range "the packets that were shaped" $(($(shaped_packets ifb-br0) - before)) 20 26
}

# The service has to watch the lowest device, since what the VLAN sees has passed the shaper.
test_auto_finds_an_offloaded_line()
{
	local result

	a_router two_tags
	add_flowtable
	tc -n "$isp" qdisc change dev wan root netem delay 10ms rate 4mbit limit 1000
	configure 'download = auto'
	follow
	result=$("$bin/flowgen" --time 7 --warmup 4 --from "$isp" --to "$h1" --addr 10.0.1.1 \
		n=4,cc=cubic type=probe,size=56,gap=0.05)
	check_range Mbit/s "$(calc "$(json_get "$result" goodput_bps) / 1e6")" 3.1 3.9
	check_range "a ping's wait" "$(json_get "$result" ping_ms)" 0 40
}

needs_exact_time
run_tests "$@"
