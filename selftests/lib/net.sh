# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# Namespaces, the processes in them, and the usual topology.

# ns_add VARIABLE...: a new namespace for each, with its name in that variable.
ns_add()
{
	local variable

	((EUID == 0)) || skip "needs root"
	for variable; do
		printf -v "$variable" %s "ared-$variable-$BASHPID-$RANDOM"
		ip netns add "${!variable}"
		defer ip netns del "${!variable}"
		ip -n "${!variable}" link set lo up
	done
}

# For selftests/run.sh: a test that expects a failure must not get it from a missing program.
note_if_missing()
{
	[[ -z ${ARED_NOT_FOUND-} ]] || type -P "$1" >/dev/null || echo "$1" >>"$ARED_NOT_FOUND"
}

in_ns()
{
	note_if_missing "$2"
	ip netns exec "$@"
}

stop_process()
{
	kill "$1" && wait "$1"
}

# spawn NAMESPACE COMMAND...: in the background until the case ends; its pid is $!.
spawn()
{
	note_if_missing "$2"
	ip netns exec "$@" &
	defer stop_process $!
}

# set_sysctl NAMESPACE KEY=VALUE...
set_sysctl()
{
	in_ns "$1" sysctl -qw "${@:2}"
}

# counted_by NAMESPACE NAME: one of the stack's counters.
counted_by()
{
	in_ns "$1" nstat -asz "$2" | awk 'NR == 2 { print $2 }'
}

# wait_until SECONDS COMMAND...
wait_until()
{
	local tries

	for ((tries = $1 * 10; tries > 0; tries--)); do
		"${@:2}" && return
		sleep 0.1
	done
	fail "after $1 s, still not so: ${*:2}"
}

# One end of the dumbbell: NAMESPACE SUBNET. Neighbours are fixed, since a
# congested queue would lose ARP too.
dumbbell_host()
{
	ip -n "$1" -batch - <<-END
		link set lo up
		link set eth0 address 02:00:00:00:0$2:01 gso_max_segs 1 up
		address add 10.0.$2.1/24 dev eth0
		address add fd00:$2::1/64 dev eth0 nodad
		neighbour add 10.0.$2.2 lladdr 02:00:00:00:0$2:02 dev eth0
		neighbour add fd00:$2::2 lladdr 02:00:00:00:0$2:02 dev eth0
		route add default via 10.0.$2.2
		route add default via fd00:$2::2
	END
}

# The router's side of that: DEVICE SUBNET PEER-NAMESPACE.
dumbbell_port()
{
	cat <<-END
		link add $1 address 02:00:00:00:0$2:02 type veth peer name eth0 netns $3
		link set $1 up
		address add 10.0.$2.2/24 dev $1
		address add fd00:$2::2/64 dev $1 nodad
		neighbour add 10.0.$2.1 lladdr 02:00:00:00:0$2:01 dev $1
		neighbour add fd00:$2::1 lladdr 02:00:00:00:0$2:01 dev $1
	END
}

# dumbbell RATE RTT_MS [QDISC...]
#
#   $snd                      $rtr                        $rcv
#   eth0 --------- to_snd              to_rcv ----------- eth0
#   10.0.1.1       netem: the RTT      htb 1: at RATE     10.0.2.1
#   fd00:1::1                          QDISC 10:          fd00:2::1
#
# Packets are wire-sized, and the sender asks for ECN.
# shellcheck disable=SC2154
dumbbell()
{
	need_module veth sch_htb sch_netem
	[[ ${3-} != ared ]] || need_module sch_ared
	ns_add snd rtr rcv
	set_sysctl "$rtr" net.ipv4.ip_forward=1 net.ipv6.conf.all.forwarding=1
	set_sysctl "$snd" net.ipv4.tcp_ecn=1 net.ipv4.tcp_no_metrics_save=1
	{
		dumbbell_port to_snd 1 "$snd"
		dumbbell_port to_rcv 2 "$rcv"
	} | ip -n "$rtr" -batch -
	dumbbell_host "$snd" 1
	dumbbell_host "$rcv" 2
	tc -n "$rtr" -batch - <<-END
		qdisc add dev to_snd root netem delay ${2}ms limit 100000
		qdisc add dev to_rcv root handle 1: htb default 1
		class add dev to_rcv parent 1: classid 1:1 htb rate $1 quantum 1514
		${3:+qdisc add dev to_rcv parent 1:1 handle 10: ${*:3}}
	END
}
