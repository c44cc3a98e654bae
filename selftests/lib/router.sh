# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2154,SC2034
# A home router, whose line $dev may rest on other devices down to "wan".
#
#   $h1 -- l1                                  netem: 10 ms, 20 Mbit/s
#              $ns  $dev ... wan ---------- wan ... $far_dev  $isp
#   $h2 -- l2       198.51.100.2                   198.51.100.1
#                   fd00:f::2                      fd00:f::1

STACKS=(plain vlan two_tags pppoe pppoe_on_vlan bridge vlan_on_bridge bond)
MTU=1492

# The stack_* functions make one end, in namespace $1 with number $2, and set $top.
stack_plain()
{
	top=wan
}

add_vlan()
{
	need_module 8021q
	ip -n "$1" link add link "$top" name "$top.$2" up type vlan id "${@:2}"
	top+=.$2
}

stack_vlan()
{
	add_vlan "$1" 7
}

stack_two_tags()
{
	add_vlan "$1" 7
	add_vlan "$1" 9
}

stack_pppoe()
{
	need_module ppp_generic pppoe
	spawn "$1" "$bin/pppoe" "$top" "02:00:00:00:0f:0$((3 - $2))"
	wait_until 10 ip -n "$1" link set ppp0 up 2>/dev/null
	top=ppp0
}

stack_pppoe_on_vlan()
{
	stack_vlan "$@"
	stack_pppoe "$@"
}

stack_bridge()
{
	need_module bridge
	ip -n "$1" -batch - <<<$'link add br0 up type bridge\nlink set wan master br0'
	top=br0
}

stack_vlan_on_bridge()
{
	stack_bridge "$@"
	stack_vlan "$@"
}

stack_bond()
{
	need_module bonding
	ip -n "$1" -batch - <<-END
		link add bond1 type bond mode active-backup
		link set wan down
		link set wan master bond1
		link set bond1 up
	END
	top=bond1
}

# line_end NAMESPACE NUMBER STACK
line_end()
{
	top=wan
	ip -n "$1" link set wan address "02:00:00:00:0f:0$2" up
	"stack_$3" "$1" "$2"
	ip -n "$1" -batch - <<-END
		link set $top mtu $MTU gso_max_segs ${segments:-1}
		address add 198.51.100.$2/24 dev $top
		address add fd00:f::$2/64 dev $top nodad
		route add default via 198.51.100.$((3 - $2))
		route add default via fd00:f::$((3 - $2))
	END
}

# a_router STACK: it has no rules yet. Hosts ask for ECN. A packet on the line has up to $segments.
a_router()
{
	local host n=0

	need_module veth sch_netem sch_ared
	ns_add ns isp h1 h2
	set_sysctl "$ns" net.ipv4.ip_forward=1 net.ipv6.conf.all.forwarding=1 \
		net.ipv6.conf.default.accept_dad=0
	set_sysctl "$isp" net.ipv6.conf.default.accept_dad=0
	for host in "$h1" "$h2"; do
		set_sysctl "$host" net.ipv4.tcp_ecn=1
		((++n))
		dumbbell_port "l$n" "$n" "$host" | ip -n "$ns" -batch -
		dumbbell_host "$host" "$n"
		ip -n "$host" link set eth0 mtu $MTU
	done
	ip -n "$ns" link add wan type veth peer name wan netns "$isp"
	line_end "$isp" 1 "$1"
	line_end "$ns" 2 "$1"
	dev=$top
	tc -n "$isp" qdisc add dev wan root netem delay 10ms rate 20mbit limit 1000
}

rules()
{
	in_ns "$ns" nft -f -
}

add_nat()
{
	need_module nft_masq
	rules <<-END
		add table inet nat
		add chain inet nat out { type nat hook postrouting priority 100; }
		add rule inet nat out oifname $dev masquerade
	END
}

# As firewalls do it, with the lowest devices; and with $dev, for a line that nothing sees through.
add_flowtable()
{
	local devices=wan

	need_module nft_flow_offload nf_flow_table_inet
	[[ $dev != bond* ]] || devices+=", $dev"
	rules <<-END
		add table inet fast
		add counter inet fast slow
		add flowtable inet fast f { hook ingress priority 0; devices = { l1, l2, $devices }; }
		add chain inet fast forward { type filter hook forward priority 0; }
		add rule inet fast forward counter name slow meta l4proto { tcp, udp } flow add @f
	END
}

# A new one is noticed within a quarter of a second of traffic. Flows that began before that would
# overshoot, and hand over what they had got out of order while they are measured.
add_flowtable_later()
{
	add_flowtable
	in_ns "$ns" ping -qc2 -i0.3 -W1 198.51.100.1 >/dev/null
}

# counted FAMILY TABLE COUNTER: its packets.
counted()
{
	json_get "$(in_ns "$ns" nft -j list counter "$@")" packets
}

# check_way upload|download MBIT: one flow of one host, beside six of the other, over IPv$family.
# The shaper counts IP packets, as under "overhead 0".
check_way()
{
	local address=198.51.100.1 headers=52 one=from=$h1 six=from=$h2 common=to=$isp result rate

	((${family:-4} == 4)) || address=fd00:f::1 headers=72
	[[ $1 == upload ]] || one=to=$h1 six=to=$h2 common=from=$isp,type=web,size=99999999
	result=$("$bin/flowgen" --time 4.5 --warmup 2 "$one,$common,addr=$address,cc=cubic" \
		"$six,$common,addr=$address,cc=cubic,n=6")
	rate=$(calc "$(json_get "$result" goodput_bps) / 1e6 * $MTU / ($MTU - $headers)")
	check_range "the $1's part of its rate" "$(calc "$rate / $2")" 0.97 1.03
	check_range "the $1's share of the host with one flow" \
		"$(json_get "${result#*\"groups\"}" share_pct)" 45 55
}
