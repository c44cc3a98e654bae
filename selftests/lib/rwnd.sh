# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2154,SC2034
# For the tests of rwnd: a router that steers, and what its two ends see.

# a_steering_router RATE [WORD...]: a dumbbell of 40 ms without ECN, whose root on $dev shapes.
a_steering_router()
{
	need_module sch_ared
	dumbbell "$1" 40
	set_sysctl "$snd" net.ipv4.tcp_ecn=0
	ns=$rtr dev=to_rcv
	tc -n "$rtr" qdisc replace dev to_rcv root handle 10: ared rate "$1" rwnd "${@:2}"
}

# steer_beside_an_ifb RATE: both directions of a router's "wan", the download on the ifb "down".
steer_beside_an_ifb()
{
	need_module ifb sch_ingress cls_matchall act_mirred
	ip -n "$ns" link add name down up type ifb
	tc -n "$ns" -batch - <<-END
		qdisc replace dev wan root ared rate $1 rwnd
		qdisc add dev down root ared rate $1 ingress rwnd
		qdisc add dev wan ingress
		filter add dev wan ingress matchall action mirred egress redirect dev down
	END
}

# flows ARGUMENT...: flowgen from $snd to $rcv. Sets $result.
flows()
{
	result=$("$bin/flowgen" --from "$snd" --to "$rcv" "$@")
}

result()
{
	json_get "$result" "$1"
}

# keep_stats SECONDS [DEVICE]: an argument of --at, for stats_then.
keep_stats()
{
	echo "$1,tc -n $ns -s -j qdisc show dev ${2:-$dev} >$tmp/stats.${2:-$dev}"
}

# stats_then KEY [DEVICE]
stats_then()
{
	json_get "$(<"$tmp/stats.${2:-$dev}")" "$1"
}

stats_now()
{
	json_get "$(tc -n "$ns" -s -j qdisc show dev "$dev")" "$1"
}

# start_tool NAME NAMESPACE ARGUMENT...: runs until stop_tools. Then "seen NAME KEY" has its figures.
start_tool()
{
	spawn "$2" "$bin/windows" "${@:3}" >"$tmp/$1"
	tools+=($!)
	wait_until 10 grep -q ready "$tmp/$1"
}

stop_tools()
{
	local tool

	for tool in "${tools[@]}"; do
		stop_process "$tool"
	done
}

seen()
{
	json_get "$(<"$tmp/$1")" "$2"
}

watch_both_ends()
{
	start_tool receiver "$rcv" watch eth0 out
	start_tool sender "$snd" watch eth0 in
}

# Of a dumbbell, over IPv4.
acks_go_another_way()
{
	ip -n "$rcv" link add back up type veth peer name back netns "$rtr"
	ip -n "$rtr" -batch - <<<$'link set back up\naddress add 10.0.3.2/24 dev back'
	ip -n "$rcv" -batch - <<<$'address add 10.0.3.1/24 dev back\nroute add 10.0.1.1 via 10.0.3.2'
	set_sysctl "$rtr" net.ipv4.conf.{all,back}.rp_filter=0
	set_sysctl "$rcv" net.ipv4.conf.{all,eth0}.rp_filter=0
}

# fill_a_table NAMESPACE [PEER]: that of a new device there, "near", with 10,000 connections. With
# an empty peer, nobody answers them.
fill_a_table()
{
	need_module veth sch_ared
	ip -n "$1" -batch - <<<$'link add near up type veth peer name far\nlink set far up'
	tc -n "$1" qdisc add dev near root ared rwnd
	in_ns "$1" "$bin/windows" fill near "${2-far}" 10000
}
