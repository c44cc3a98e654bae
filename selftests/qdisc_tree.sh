#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# ared's place among other qdiscs, and real TCP through it.
# shellcheck disable=SC2154 source=selftests/lib.sh
source "$(dirname "$0")/lib.sh"
# shellcheck source=selftests/lib/backlog.sh
source "$root/selftests/lib/backlog.sh"

# Above 5 packets, every one is marked.
STEP="limit 100000 min 5500 max 5500 wq 1 adapt off"
# Where no shaper is above ared, one below it holds the packets.
SLOW_CHILD="qdisc add dev d0 parent 10:1 handle 20: tbf rate 1mbit burst 1100 limit 1m"

# check_step_marks TC-COMMAND...
check_step_marks()
{
	printf '%s\n' "$@" | tc -n "$ns" -batch -
	offer 5:20 6:20
	check_eq "marks below and above the step" "$(result 0 marked) $(result 1 marked)" "0 20"
}

test_as_root_with_a_child()
{
	need_module sch_tbf
	backlog_device 1
	check_step_marks "qdisc add dev d0 root handle 10: ared $STEP" "$SLOW_CHILD"
}

test_under_prio()
{
	need_module sch_prio sch_tbf
	backlog_device 1
	check_step_marks "qdisc add dev d0 root handle 1: prio" \
		"qdisc add dev d0 parent 1:2 handle 10: ared $STEP" "$SLOW_CHILD"
}

test_under_mq()
{
	need_module sch_tbf
	backlog_device 2
	check_step_marks "qdisc add dev d0 root handle 1: mq" \
		"qdisc add dev d0 parent 1:1 handle 10: ared $STEP" "$SLOW_CHILD" \
		"qdisc add dev d0 parent 1:2 handle 11: ared $STEP" "${SLOW_CHILD//0:/1:}"
}

test_change_keeps_the_queue_and_the_child()
{
	# shellcheck disable=SC2086
	shaped htb 100kbit $STEP
	tc -n "$ns" qdisc add dev d0 parent 10:1 handle 20: pfifo
	offer 0:1 20:5 "!tc qdisc change dev d0 handle 10: ared max 50000 min 50000" 20:5
	check_eq "drops and marks before" "$(result 1 dropped) $(result 1 marked)" "0 5"
	check_eq "drops and marks after" "$(result 2 dropped) $(result 2 marked)" "0 0"
	show
	check_eq "packets through the child" "$(shown packets)" \
		"$(json_get "$(tc -n "$ns" -s -j qdisc show dev d0 handle 20:)" packets)"
}

test_loads_itself()
{
	[[ ${ARED_VM-} ]] || modinfo sch_ared &>/dev/null || skip "sch_ared is not installed"
	[[ ! -d /sys/module/sch_ared ]] || unload_module sch_ared || skip "sch_ared is in use"
	ns_add ns
	tc -n "$ns" qdisc add dev lo root ared
	[[ -d /sys/module/sch_ared ]]
}

test_iperf3_is_marked_and_loses_nothing()
{
	local report shown

	need_cmd iperf3 jq
	dumbbell 2mbit 20 ared
	spawn "$rcv" iperf3 --server --one-off >/dev/null
	wait_until 10 in_ns "$rcv" grep -q :1451 /proc/net/tcp6 /proc/net/tcp
	report=$(in_ns "$snd" iperf3 --client 10.0.2.1 --parallel 2 --time 6 --json)
	check_eq retransmissions "$(jq .end.sum_sent.retransmits <<<"$report")" 0
	check_range "CE at the receiver" \
		"$(counted_by "$rcv" IpExtInCEPkts)" 10 500
}

# The average stays above max, where every packet that is not ECN-capable is dropped.
test_connections_keep_ecn_through_a_congested_queue()
{
	local report

	dumbbell 500kbit 20 ared limit 96000 min 1000 max 2000 wq 0.01 adapt off
	report=$("$bin/flowgen" --from "$snd" --to "$rcv" --time 8 n=6,cc=reno,mss=1000 \
		n=8,cc=reno,mss=1000,start=4,spread=2)
	check_eq "flows with ECN" "$(json_get "$report" ecn_flows)" 14
	check_range "spared" \
		"$(json_get "$(tc -n "$rtr" -s -j qdisc show dev to_rcv handle 10:)" spared)" 8 40
}

needs_exact_time
run_tests "$@"
