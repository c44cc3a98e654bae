# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2154
# One ared, 10: on d0 in $ns, and known backlogs in it (bin/backlog explains the
# steps). Frames are 1000 bytes, so a backlog of N packets is N kB.

# backlog_device QUEUES. With a link-local address it would solicit routers through the queue.
backlog_device()
{
	need_module dummy sch_ared
	ns_add ns
	ip -n "$ns" -batch - <<-END
		link add d0 numtxqueues $1 type dummy
		link set d0 addrgenmode none
		link set d0 up
		address add 10.0.0.1/24 dev d0
		address add fd00::1/64 dev d0 nodad
	END
}

# shaped htb|tbf RATE OPTION...
shaped()
{
	local shaper="qdisc add dev d0 root handle 1: tbf rate $2 burst 1100 limit 1m"

	need_module "sch_$1"
	backlog_device 1
	[[ $1 == tbf ]] || shaper="qdisc add dev d0 root handle 1: htb default 1
		class add dev d0 parent 1: classid 1:1 htb rate $2 burst 1 cburst 1 quantum 1000"
	tc -n "$ns" -batch - <<-END
		$shaper
		qdisc add dev d0 parent 1:1 handle 10: ared ${*:3}
	END
}

change()
{
	tc -n "$ns" qdisc change dev d0 handle 10: ared "$@"
}

# offer [OPTION...] STEP...: to $address; the lines of results go to ${results[@]}.
offer()
{
	in_ns "$ns" "$bin/backlog" d0 "${address:-10.0.0.2}" "$@" >"$tmp/results"
	mapfile -t results <"$tmp/results"
}

# result INDEX KEY
result()
{
	json_get "${results[$1]}" "$2"
}

# The options and statistics go to $shown.
show()
{
	shown=$(tc -n "$ns" -s -j qdisc show dev d0 handle 10:)
}

shown()
{
	json_get "$shown" "$1"
}

# check_picks INDEX marked|dropped P_B: picks are 1 to 1/p_b packets apart, which is
# a rate of 2 p_b / (1 + p_b). The margin is 4.5 standard deviations.
check_picks()
{
	local bounds

	bounds=$(awk -v n="$(result "$1" offered)" -v p="$3" 'BEGIN {
		want = n * 2 * p / (1 + p); margin = 4.5 * sqrt(want * (1 - p) / 3) + 1
		print want - margin, want + margin }')
	check_range "frames $2 at p_b $3" "$(result "$1" "$2")" "${bounds% *}" "${bounds#* }"
}
