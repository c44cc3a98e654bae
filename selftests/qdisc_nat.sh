#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Shares by host through a real NAT.
#
#   $snd ---- to_snd  $rtr  to_rcv ==== eth0 $rcv
#   $other -- to_other           ^ tags, PPPoE
#
# shellcheck disable=SC2154 source=selftests/lib.sh
source "$(dirname "$0")/lib.sh"
# shellcheck source=selftests/lib/streams.sh
source "$root/selftests/lib/streams.sh"

# nat_router [LAYER...]: each LAYER, 802.1ad, 802.1Q or pppoe, lies on the one before.
nat_router()
{
	local layer near=to_rcv far=eth0

	need_cmd nft jq
	need_module sch_ared nft_masq nft_chain_nat
	dumbbell 1gbit 10
	ns_add other
	dumbbell_port to_other 3 "$other" | ip -n "$rtr" -batch -
	dumbbell_host "$other" 3
	tc -n "$rtr" qdisc add dev to_other root netem delay 10ms
	for layer; do
		add_layer "$layer" "$rtr" near 02:00:00:00:02:01
		add_layer "$layer" "$rcv" far 02:00:00:00:02:02
	done
	if (($#)); then
		ip -n "$rtr" address flush dev to_rcv
		ip -n "$rcv" address flush dev eth0
		ip -n "$rtr" address add 10.0.2.2/24 dev "$near"
		ip -n "$rcv" address add 10.0.2.1/24 dev "$far"
	fi
	in_ns "$rtr" nft -f - <<-END
		add table ip nat
		add chain ip nat out { type nat hook postrouting priority 100; }
		add rule ip nat out oifname $near masquerade random
	END
	UPLOADS=(--to "$rcv" "from=$snd" "from=$other,n=7")
	DOWNLOADS=(--from "$rcv" {"to=$snd","to=$other,n=7"}",type=kept,size=1e9")
}

# add_layer LAYER NAMESPACE VARIABLE PEER-MAC: on the device in that variable, which then
# names the new one.
add_layer()
{
	local -n top=$3

	if [[ $1 == pppoe ]]; then
		need_module ppp_generic pppoe
		spawn "$2" "$bin/pppoe" "$top" "$4"
		top=ppp0
		wait_until 10 ip -n "$2" link set ppp0 mtu 1492 gso_max_segs 1 up 2>/dev/null
	else
		need_module 8021q
		ip -n "$2" link add link "$top" name "$top.7" up type vlan protocol "$1" id 7
		top+=.7
	fi
}

# Every TCP flow then passes the forward chain only until it is established.
offload()
{
	need_module nft_flow_offload nf_flow_table_inet
	in_ns "$rtr" nft -f - <<-END
		add table inet f
		add flowtable inet f fast { hook ingress priority 0; devices = { to_rcv, to_snd, to_other }; }
		add chain inet f slow { type filter hook forward priority 0; }
		add rule inet f slow meta l4proto tcp flow add @fast
		add rule inet f slow meta length gt 1000 counter
	END
}

# ACKs are left out: those that come back from an ifb skip the flowtable.
check_offloaded()
{
	check_range "full packets that were not offloaded" \
		"$(json_get "$(in_ns "$rtr" nft -j list chain inet f slow)" packets)" 0 100
}

# shape_arrivals DEVICE WORD...: on ifb9.
shape_arrivals()
{
	need_module ifb sch_ingress cls_matchall act_mirred
	ip -n "$rtr" link add name ifb9 up type ifb
	tc -n "$rtr" -batch - <<-END
		qdisc add dev ifb9 root ared rate 3mbit ${*:2}
		qdisc add dev $1 ingress
		filter add dev $1 ingress matchall action mirred egress redirect dev ifb9
	END
}

# shape DEVICE WORD...
shape()
{
	tc -n "$rtr" qdisc replace dev "$1" root handle 5: ared rate 3mbit "${@:2}"
}

# check_share LO HI GROUP...: the first group's, in per cent.
check_share()
{
	check_range "one flow's share" \
		"$("$bin/flowgen" --time 5 --warmup 2 "${@:3}" | jq '.groups[0].share_pct')" "$1" "$2"
}

test_uploads_are_shared_by_the_hosts_behind_nat()
{
	nat_router
	shape to_rcv dual-srchost nat
	check_share 45 55 "${UPLOADS[@]}"
	shape to_rcv nonat
	check_share 9 16 "${UPLOADS[@]}"
}

test_downloads_are_shared_by_the_hosts_behind_nat()
{
	nat_router
	shape_arrivals to_rcv dual-dsthost nat ingress
	check_share 45 56 "${DOWNLOADS[@]}"
	tc -n "$rtr" qdisc change dev ifb9 root ared nonat
	check_share 9 16 "${DOWNLOADS[@]}"
}

# The shapers are on the lowest device.
check_both_ways()
{
	shape to_rcv dual-srchost nat
	shape_arrivals to_rcv dual-dsthost nat ingress
	check_share 45 55 "${UPLOADS[@]}"
	check_share 45 56 "${DOWNLOADS[@]}"
}

test_under_two_tags()
{
	nat_router 802.1ad 802.1Q
	check_both_ways
}

test_under_a_tag_and_pppoe()
{
	nat_router 802.1Q pppoe
	check_both_ways
}

test_offloaded_uploads_keep_their_hosts()
{
	nat_router
	offload
	shape to_rcv dual-srchost nat
	check_share 45 55 "${UPLOADS[@]}"
	check_offloaded
}

test_so_they_do_under_a_tag()
{
	nat_router 802.1Q
	offload
	shape to_rcv dual-srchost nat
	check_share 45 55 "${UPLOADS[@]}"
	check_offloaded
}

# hosts_of DEVICE: the addresses that tc lists, in order.
hosts_of()
{
	tc -n "$rtr" class show dev "$1" | grep -o '10\.0\.[0-9.]*' | sort | xargs
}

# There the translated address is a leaving packet's destination, and an arriving one's source.
test_a_guests_port_sees_its_guests()
{
	local guests

	nat_router
	guests=(--from "$rcv" "to=$snd,type=kept,size=1e9")
	shape to_snd dual-dsthost nat
	shape_arrivals to_snd dual-srchost nat ingress
	"$bin/flowgen" --time 1 "${guests[@]}" >/dev/null
	offload
	"$bin/flowgen" --time 1 "${guests[@]}" >/dev/null
	check_offloaded
	check_eq "the hosts, out and in" "$(hosts_of to_snd), $(hosts_of ifb9)" '10.0.1.1, 10.0.1.1'
}

# Below PPP no packet has its entry. Only a datagram's first fragment tells its connection.
test_pings_in_fragments_have_their_host()
{
	need_cmd ping
	nat_router pppoe
	shape to_rcv dual-srchost nat
	shape_arrivals to_rcv dual-dsthost nat ingress
	in_ns "$snd" ping -q -c 3 -i 0.2 -s 4000 -M dont 10.0.2.1 >/dev/null
	check_eq "the hosts, out and in" "$(hosts_of to_rcv), $(hosts_of ifb9)" '10.0.1.1, 10.0.1.1'
}

test_no_module_depends_on_conntrack()
{
	alone rate 1920kbit nat
	check_eq "what sch_ared holds" "$(compgen -G '/sys/module/*/holders/sch_ared' || :)" ''
	streams 2 ect,gap=3000,{src=1\,dst=2,src=3\,dst=4\,n=4}
	check_rates 120 120
}

needs_exact_time
run_tests "$@"
