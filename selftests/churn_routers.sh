#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# A router's devices are taken away while offloaded packets wait in both shapers, and the service
# steers them. With two CPUs and a debug kernel (make test-debug) this is what finds races.
# shellcheck disable=SC2154 source=selftests/lib.sh
source "$(dirname "$0")/lib.sh"
# shellcheck source=selftests/lib/setup.sh
source "$root/selftests/lib/setup.sh"
# shellcheck source=selftests/lib/router.sh
source "$root/selftests/lib/router.sh"
# shellcheck source=selftests/lib/rwnd.sh
source "$root/selftests/lib/rwnd.sh"
# shellcheck source=selftests/lib/stress.sh
source "$root/selftests/lib/stress.sh"

is_busy()
{
	[[ $(tc -n "$ns" -s qdisc show dev "ifb-$dev" 2>&1) =~ backlog\ [1-9] ]]
}

a_busy_router()
{
	a_router "$1"
	add_nat
	add_flowtable
	configure 'upload = auto up to 1 Mbit' 'download = auto up to 1 Mbit' "options = ${words:-norwnd}"
	follow
	spawn "$h1" "$bin/flowgen" --time 1000 "from=$isp,to=$h1,addr=198.51.100.1,type=web,size=99999999,n=4" \
		"from=$h2,to=$isp,addr=198.51.100.1,n=4" &>/dev/null
	wait_until 60 is_busy
	sleep 0.5
}

# Each leaves the line in place, and the service or the module has to catch up.
upset()
{
	local round

	for ((round = 0; round < $(effort 1 3); round++)); do
		ip -n "$ns" link set "ifb-$dev" down
		wait_until 60 is_busy
		ip -n "$ns" link del "ifb-$dev"
		wait_until 60 is_busy
		rules <<<'delete table inet fast'
		sleep 0.3
		add_flowtable
		ip -n "$ns" link set "ifb-$dev" netns "$h2" name "moved$round"
		setup reload
		wait_until 60 is_busy
	done
}

ends_cleanly()
{
	stop_process "$follower"
	check_eq "what is left" "$(rates)$(ip -n "$ns" link show type ared)" ''
}

# takes_away STACK COMMAND
takes_away()
{
	a_busy_router "$1"
	upset
	# shellcheck disable=SC2086
	ip -n "$ns" ${2/AWAY/$h1}
	sleep 0.5
	ends_cleanly
}

test_the_line_itself()		{ takes_away plain 'link del wan'; }
test_the_device_below_a_vlan()	{ takes_away two_tags 'link del wan'; }
test_the_device_below_pppoe()	{ takes_away pppoe_on_vlan 'link del wan.7'; }
test_a_bridges_port_moves()	{ takes_away vlan_on_bridge 'link set wan netns AWAY'; }
test_a_port_leaves_its_bridge()	{ takes_away bridge 'link set wan nomaster'; }
test_a_vlan_moves()		{ takes_away vlan 'link set wan.7 netns AWAY'; }
test_a_bonds_port()		{ takes_away bond 'link del wan'; }

# ACKs wait too, for devices that may be gone by their turn.
test_a_vlans_device_under_rwnd()	{ words=rwnd takes_away two_tags 'link del wan'; }
test_a_bridges_port_under_rwnd()	{ words=rwnd takes_away vlan_on_bridge 'link set wan netns AWAY'; }

test_rwnd_comes_and_goes_under_a_crowd()
{
	local round command

	a_router plain
	spawn "$h1" "$bin/flowgen" --time 1000 "from=$h2,to=$isp,addr=198.51.100.1,n=20,type=short,size=30000,gap=0" \
		"from=$isp,to=$h1,addr=198.51.100.1,type=web,size=30000,gap=0,n=20" &>/dev/null
	add_nat
	for ((round = 0; round < $(effort 1 5); round++)); do
		steer_beside_an_ifb 1mbit
		for command in 'change dev wan root ared dual-srchost nat' 'change dev down root ared norwnd' \
			'change dev down root ared rwnd' 'replace dev wan root handle 7: ared rate 1mbit rwnd'; do
			wait_until 60 holds_acks
			# shellcheck disable=SC2086
			tc -n "$ns" qdisc $command
		done
		ip -n "$ns" link del dev down
		tc -n "$ns" -batch - <<<$'qdisc del dev wan ingress\nqdisc del dev wan root'
	done
	check_eq "what is left" "$(rates)" ''
}

holds_acks()
{
	[[ $(tc -n "$ns" -s qdisc show) =~ held\ [1-9] ]]
}

test_the_whole_namespace()
{
	a_busy_router two_tags
	kill -KILL "$follower"
	wait "$follower" 2>/dev/null || :
	wait_until 20 has_no_process
	ip netns del "$ns"
	wait_until 60 eval "! ip -n $isp link show wan &>/dev/null"
}

test_queues_are_spread_and_gathered_under_leases()
{
	local round options

	need_module dummy sch_ared
	ns_add ns
	dev=out
	ip -n "$ns" link add out numtxqueues 4 up type dummy
	configure 'upload = auto up to 2 Mbit'
	follow
	spawn "$ns" "$bin/frames" flood out 1000000 2000 big udp6 syn
	for ((round = 0; round < $(effort 3 20); round++)); do
		for options in shared noshared; do
			configure 'upload = auto up to 2 Mbit' "options = $options"
			setup reload
			sleep 0.1
			tc -n "$ns" -s qdisc change dev out handle a4ed: ared target 5ms
			ip -n "$ns" -batch - <<<$'link set out down\nlink set out up'
			tc -n "$ns" -s qdisc show >/dev/null
		done
	done
	ip -n "$ns" link del out
	ends_cleanly
}

run_tests "$@"
