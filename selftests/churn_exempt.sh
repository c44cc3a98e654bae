#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Exempt prefixes, which take no RTNL, are replaced while tc changes the shaper under load. With
# two CPUs and a debug kernel (make test-debug) this is what finds races.
# shellcheck disable=SC2154 source=selftests/lib.sh
source "$(dirname "$0")/lib.sh"
# shellcheck source=selftests/lib/stress.sh
source "$root/selftests/lib/stress.sh"

upset()
{
	local change

	for change in 'replace dev out root handle 1: ared rate 1mbit' \
		'change dev out root ared memlimit 50k noflows' \
		'change dev out root ared memlimit auto' 'add dev out parent 1: pfifo' \
		'change dev out root ared norate' 'del dev out parent 1:' \
		'change dev out root ared rate 2mbit flows ingress' 'del dev out root'; do
		echo "qdisc $change"
		echo 'qdisc show dev out'
		sleep 0.1
	done | tc -n "$ns" -s -batch - >>"$tmp/shown"
	tc -n "$ns" qdisc add dev out root handle 1: ared_mq
	printf 'qdisc change dev out parent 1:%s ared rate 1mbit shared\n' 1 2 | tc -n "$ns" -batch -
	sleep 0.1
	ip -n "$ns" link set out down
	sleep 0.1
	ip -n "$ns" link set out up
	tc -n "$ns" qdisc del dev out root
}

test_under_load_and_changes()
{
	local round

	quiet_namespace spare
	ip -n "$ns" link add out mtu 9000 up numtxqueues 2 type dummy
	spawn "$ns" "$bin/frames" flood out 1000000 2000 big gso gso6 pppoe6 not-ip
	spawn "$ns" "$bin/shaper" out 1 toggle ::ffff:192.0.2.2
	spawn "$ns" "$bin/shaper" out 1 toggle 2001:db8:2:: ::ffff:192.0.2.2
	for ((round = 0; round < $(effort 2 10); round++)); do
		upset
	done
	grep -qE 'exempt prefixes [0-9]+ packets [1-9]' "$tmp/shown" || fail "no packet was exempt"

	tc -n "$ns" qdisc add dev out root handle 1: ared rate 1mbit
	sleep 0.1
	ip -n "$ns" link del out
}

run_tests "$@"
