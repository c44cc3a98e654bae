#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# For host/readme.sh: the README's lines that need root, in a guest.
# shellcheck disable=SC2154
# shellcheck source=selftests/lib.sh
source "$(dirname "$0")/../lib.sh"
# shellcheck source=selftests/lib/recipe.sh
source "$root/selftests/lib/recipe.sh"

test_without_installing()
{
	local commands output result

	[[ ${ARED_VM-} ]] || fail "this changes the whole machine, so it runs only in a VM"
	# A user's machine has no module of ours for modprobe to find, and no TC_LIB_DIR.
	rm -r "/lib/modules/$(uname -r)/extra"
	dumbbell 1gbit 20
	cd "$root"
	commands=$(recipe 'Without installing' 2 README.md)
	output=$(in_ns "$snd" env -u TC_LIB_DIR -u ARED_VM bash -ec "$commands" 2>&1) || fail "$output"
	check_match "the selftests' report" "$output" 'Totals: pass:[1-9][0-9]* fail:0 skip:0'
	check_eq "ecnab's alpha" "$(</sys/module/tcp_ecnab/parameters/alpha)" 0.5

	result=$("$bin/flowgen" --from "$snd" --to "$rcv" --time 6 --warmup 2 n=8)
	check_eq "the algorithm" "$(json_get "$result" cc)" ecnab
	check_range "the goodput" "$(json_get "$result" goodput_bps)" 8500000 10000000
	result=$(TC_LIB_DIR=tc-plugin tc -n "$snd" -s -j qdisc show dev eth0)
	check_eq "the rule" "$(json_get "$result" adapt)" feng
	check_range "the marks" "$(json_get "$result" marked)" 1 5000
}

run_tests "$@"
