# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2154
# Devices with several transmit queues.

# steer DEVICE: a packet in $ns whose DSCP is N, from 1 to 4, takes the Nth queue.
steer()
{
	local n

	need_module sch_ingress cls_u32 act_skbedit
	{
		echo "qdisc replace dev $1 clsact"
		for n in 1 2 3 4; do
			echo "filter add dev $1 egress u32 match u8 $((4 * n)) 0xfc at 1" \
				"action skbedit queue_mapping $((n - 1))"
		done
	} | tc -n "$ns" -batch -
}

# sharers DEVICE OPTION...: tc's commands for an mq with the instances 10: to 13:.
sharers()
{
	local n

	echo "qdisc replace dev $1 root handle 1: mq"
	for n in 0 1 2 3; do
		echo "qdisc add dev $1 parent 1:$((n + 1)) handle 1$n: ared shared ${*:2}"
	done
}

# of_each DEVICE KEY: what each ared there shows.
of_each()
{
	tc -n "$ns" -s -j qdisc show dev "$1" |
		jq -r "map(select(.kind == \"ared\")) | sort_by(.handle)[] | .options + . | .$2 // 0" |
		xargs
}
