#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The kernel's allocations fail at random, in the tasks that ask for it.
# shellcheck disable=SC2154
# shellcheck source=selftests/lib.sh
source "$(dirname "$0")/../lib.sh"
# shellcheck source=selftests/lib/stress.sh
source "$root/selftests/lib/stress.sh"

FAILSLAB=/sys/kernel/debug/failslab

# fail_allocations PERCENT: from now until the case ends, in tasks that have volunteered.
fail_allocations()
{
	need_debugfs failslab
	write_file "$FAILSLAB/task-filter" Y
	write_file "$FAILSLAB/ignore-gfp-wait" N
	write_file "$FAILSLAB/verbose" 0
	write_file "$FAILSLAB/times" -1
	defer write_file "$FAILSLAB/probability" 0
	write_file "$FAILSLAB/probability" "$1"
}

volunteer()
{
	write_file "/proc/$1/make-it-fail" 1
}

# Runs $tmp/batch in a tc of its own, which exits if a dump fails.
run_batch()
{
	local commands tc

	spawn "$ns" tc -s -force -batch "$tmp/commands" >/dev/null 2>>"$tmp/errors"
	tc=$!
	# This returns once tc has started up.
	exec {commands}>"$tmp/commands"
	volunteer "$tc"
	cat "$tmp/batch" >&"$commands"
	exec {commands}>&-
	wait "$tc" || :
}

test_adding_changing_grafting_and_dumping()
{
	local round failed

	quiet_namespace out
	# Deleting a root would bring back pfifo_fast, which logs a trace if it gets no memory.
	tc -n "$ns" qdisc add dev out root handle 9: ared
	fail_allocations 10
	spawn "$ns" "$bin/frames" flood out 1000000 20000 big syn
	mkfifo "$tmp/commands"
	for ((round = 0; round < 5; round++)); do
		echo 'qdisc replace dev out parent 9: handle 1: estimator 1s 8s ared rate 1mbit'
		echo 'qdisc change dev out parent 9: handle 1: ared buckets 16'
		echo 'qdisc change dev out parent 9: handle 1: ared adapt feng'
		echo 'qdisc replace dev out parent 1: handle 2: ared limit 5000'
		echo 'qdisc show dev out'
		echo 'qdisc del dev out parent 9:'
	done >"$tmp/batch"
	for ((round = 0; round < 20; round++)); do
		run_batch
	done

	failed=$(grep -c '^Command failed' "$tmp/errors")
	note "$failed commands failed"
	check_range "the commands that failed" "$failed" 20 580
	tc -n "$ns" qdisc replace dev out parent 9: handle 3: ared
	check_drains out
}

# Among others, the stack then fails to split and to resend what vegas_afr has tagged.
test_transfers()
{
	local ordeal

	need_module tun "${MODULES[@]:1}"
	fail_allocations 3
	"$bin/ordeal" loss,reorder,switch 20 300 500000 "${ALGORITHMS[@]}" >/dev/null &
	ordeal=$!
	wait_until 60 connected "$ordeal"
	volunteer "$ordeal"
	wait "$ordeal"
}

# Both ends of two transfers for each algorithm, the listener, and a heading.
connected()
{
	local lines

	mapfile -t lines <"/proc/$1/net/tcp"
	((${#lines[@]} >= 4 * ${#ALGORITHMS[@]} + 2))
}

run_tests "$@"
