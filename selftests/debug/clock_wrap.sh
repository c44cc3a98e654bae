#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# TCP's 32-bit clock wraps five minutes after a boot, so this needs a fresh one.
# shellcheck disable=SC2154
# shellcheck source=selftests/lib.sh
source "$(dirname "$0")/../lib.sh"
# shellcheck source=selftests/lib/stress.sh
source "$root/selftests/lib/stress.sh"

jiffies()
{
	awk '$1 == "jiffies:" { print $2; exit }' /proc/timer_list
}

test_transfers_across_the_wrap()
{
	local uptime before

	need_module tun "${MODULES[@]:1}"
	read -r uptime _ </proc/uptime
	((${uptime%.*} < 295)) || skip "the clock has wrapped already"
	sleep $((298 - ${uptime%.*}))
	before=$(jiffies)
	"$bin/ordeal" loss,reorder,mark,two-way 10 300 300000 "${ALGORITHMS[@]}" >/dev/null
	check_eq "the wraps during the transfers" $((($(jiffies) >> 32) - (before >> 32))) 1
}

run_tests "$@"
