# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2154,SC2034
# Runs ared-setup for $dev in $ns, with its files under $tmp.

# configure LINE...: the file of $dev.
configure()
{
	export ARED_CONFIG_DIR=$tmp ARED_RUN_DIR=$tmp/run ARED_STATE_DIR=$tmp/state
	printf '%s\n' "$@" >"$tmp/$dev.conf"
}

setup()
{
	in_ns "$ns" "$root/service/ared-setup" "$1" "${2:-$dev}"
}

# All that ared-setup might touch. The kernel may be a second late to note a carrier.
everything()
{
	ip -n "$ns" -o link show | cut -d' ' -f2-7 | sed s/NO-CARRIER,//
	tc -n "$ns" -batch - <<<$'qdisc show\n'"filter show dev $dev ingress"
	ls -A "$ARED_RUN_DIR" 2>/dev/null || :
}

# a_device NAME: $dev in $ns, which sends nothing.
a_device()
{
	need_module dummy sch_ared
	ns_add ns
	dev=$1
	set_sysctl "$ns" net.ipv6.conf.default.disable_ipv6=1
	ip -n "$ns" link add name "$dev" up type dummy
}

# a_line: $dev in $ns is the sender's port of a fast dumbbell.
a_line()
{
	need_module sch_ared
	dumbbell 1gbit 10
	set_sysctl "$rcv" net.ipv4.tcp_ecn=1
	ns=$snd dev=eth0
}

# goes up|down LO HI: four flows get that many Mbit/s.
goes()
{
	local ends=(--from "$snd" --to "$rcv") result

	[[ $1 == up ]] || ends=(--from "$rcv" --to "$snd" --addr 10.0.1.1)
	result=$("$bin/flowgen" "${ends[@]}" --time 2 --warmup 1 n=4,cc=cubic)
	check_range "Mbit/s $1" "$(calc "$(json_get "$result" goodput_bps) / 1e6")" "$2" "$3"
}

# rates: those of all ared qdiscs in $ns, by device.
rates()
{
	tc -n "$ns" qdisc show | sed -En 's/^qdisc ared .* dev ([^ ]+) .* (no)?rate ?([0-9]\w*)?.*/\1=\3/p' |
		sort | xargs
}

has_rates()
{
	[[ $(rates) == "$1" ]]
}

# tc_has DEV TEXT
tc_has()
{
	[[ $(tc -n "$ns" qdisc show dev "$1") == *"$2"* ]]
}

# follow: sets $follower, and waits until it has started. What it says is in $tmp/log.
follow()
{
	rm -f "$ARED_RUN_DIR/$dev/follower"
	follow_again
	wait_until 20 test -f "$ARED_RUN_DIR/$dev/follower"
}

follow_again()
{
	spawn "$ns" "$root/service/ared-setup" follow "$dev" 2>"$tmp/log"
	follower=$!
}

# processes: the ids of those that live in $ns.
processes()
{
	ip netns pids "$ns" | sort -n | xargs
}

has_no_process()
{
	[[ -z $(processes) ]]
}

logs()
{
	wait_until 20 grep -qE "$1" "$tmp/log"
}
