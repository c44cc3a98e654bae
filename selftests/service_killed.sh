#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# ared-setup is killed before each of its steps in turn, and the next command must recover.
# shellcheck disable=SC2154 source=selftests/lib.sh
source "$(dirname "$0")/lib.sh"
# shellcheck source=selftests/lib/setup.sh
source "$root/selftests/lib/setup.sh"

# The calls by which it changes the kernel or its files, or talks to the daemon.
STEPS='sendto,sendmsg,flock,bind,?clone,/^(rename|mkdir|unlink|rmdir)'
ONE=('upload = 2.5 Gbit' 'download = 3mbit')
OTHER=('upload = 2mbit' 'download = 4mbit' 'download_options = shared')

a_card()
{
	need_cmd strace
	need_module dummy sch_ared
	ns_add ns
	dev=wan
	ip -n "$ns" link add wan numtxqueues 2 up type dummy
	configure "${ONE[@]}"
	defer setup stop
}

state()
{
	tc -n "$ns" qdisc show | grep -v 'dev lo' | sort
	ip -n "$ns" -br link show | awk '{ print $1, $2 }'
	cat "$ARED_RUN_DIR"/wan/conf 2>/dev/null || ls -A "$ARED_RUN_DIR"
}

# steps_of COMMAND: runs it, and prints each step as a call and its count so far. Those that
# only look, or open a netlink socket, leave the same state as the step after them.
steps_of()
{
	in_ns "$ns" strace -o "$tmp/calls" -e "trace=$STEPS" "$root/service/ared-setup" "$1" wan
	awk -F'(' '/^[a-z]/ { n = ++count[$1] }
		/^[a-z]/ && !/RTM_GET|AF_NETLINK, nl_pid=0, nl_groups=0+}, 12\) = 0/ { print $1 ":when=" n }' \
		"$tmp/calls"
}

# kill_at STEP COMMAND
kill_at()
{
	local status=0

	{
		in_ns "$ns" strace -o /dev/null -e "inject=$1:signal=KILL" \
			"$root/service/ared-setup" "$2" wan || status=$?
	} 2>/dev/null
	check_eq "the status of $2, killed at $1" "$status" 137
}

# recovers PREPARE COMMAND NEXT: after PREPARE, NEXT gives the same whether COMMAND was killed or not.
recovers()
{
	local steps step want

	$1
	steps=$(steps_of "$2")
	setup "$3"
	want=$(state)
	check_range "the steps of $2" "$(wc -w <<<"$steps")" 6 40
	for step in $steps; do
		$1
		kill_at "$step" "$2"
		setup "$3"
		check_eq "the state when $3 follows $2, killed at $step" "$(state)" "$want"
	done
}

stopped()
{
	setup stop
}

started()
{
	configure "${ONE[@]}"
	setup start
}

about_to_change()
{
	started
	configure "${OTHER[@]}"
}

test_start()
{
	a_card
	recovers stopped start start
	recovers stopped start stop
}

test_reload()
{
	a_card
	recovers about_to_change reload reload
	recovers about_to_change reload stop
}

test_stop()
{
	a_card
	recovers started stop stop
	recovers started stop start
}

# The command that has given the order sees the daemon die, and does the work itself.
test_the_daemon_while_it_obeys()
{
	local want step=0

	a_card
	about_to_change
	setup reload
	want=$(state)
	while ((++step < 100)); do
		configure "${ONE[@]}"
		follow
		sleep 0.2
		spawn "$ns" strace -o /dev/null -e "inject=sendto:when=$step:signal=KILL" \
			-p "$follower" 2>"$tmp/strace"
		wait_until 20 grep -q attached "$tmp/strace"
		configure "${OTHER[@]}"
		setup reload
		check_eq "the state when it is killed at request $step" "$(state)" "$want"
		sleep 0.2
		! kill -0 "$follower" || break
	done 2>/dev/null
	check_range "its requests" "$step" 8 40
}

run_tests "$@"
