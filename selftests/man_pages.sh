#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The man pages against the modules: defaults, ranges and examples.
# shellcheck disable=SC2154
# shellcheck source=selftests/lib.sh
source "$(dirname "$0")/lib.sh"

# check_parameter MODULE NAME 'LO to HI, default X', or with a list of words.
check_parameter()
{
	local file=/sys/module/$1/parameters/$2 values=${3%, default *} value

	check_eq "the default of $1.$2" "$(<"$file")" "${3##* }"
	for value in ${values//,/}; do
		[[ $value == to || $value == or ]] || set_param "$1" "$2" "$value"
	done
	[[ $values == *' to '* ]] || return 0
	for value in "${values% to *} - 1e-6" "${values#* to } + 1e-6"; do
		value=$(awk "BEGIN { printf \"%.6f\", $value }")
		check_refused 'Invalid argument' write_file "$file" "$value"
	done
}

test_parameters_of_the_algorithms()
{
	local macro word name range module='' file
	local -A documented=()

	while read -r macro word name _ range; do
		if [[ $macro == .Ss ]]; then
			module=tcp_$word
			need_module "$module"
		elif [[ "$macro $word" == '.It Cm' ]]; then
			check_parameter "$module" "$name" "$range"
			documented[/sys/module/$module/parameters/$name]=1
		fi
	done <"$root/man/ared-tcp.7"
	for file in /sys/module/tcp_{subtcp,ecnab,lildh,vegas_afr}/parameters/*; do
		[[ ${documented[$file]-} ]] || fail "$file is not in ared-tcp(7)"
	done
}

test_defaults_of_the_qdisc()
{
	local line name shown count=0

	need_module sch_ared
	ns_add ns
	tc -n "$ns" qdisc add dev lo root ared adapt off
	shown=$(tc -n "$ns" qdisc show dev lo)
	while read -r line; do
		[[ $line != '.It Cm '* ]] || read -r _ _ name _ <<<"$line"
		[[ $line =~ ^\.Pq\ .*default\ ([^ ]+) ]] || continue
		check_match "the qdisc" "$shown" " $name ${BASH_REMATCH[1]} "
		count=$((count + 1))
	done <"$root/man/tc-ared.8"
	check_eq "the defaults in the man page" "$count" 5
}

test_examples_of_the_qdisc()
{
	local commands

	need_module dummy sch_ared sch_sfq
	ns_add ns
	ip -n "$ns" link add eth0 type dummy
	commands=$(sed -En '/^\.Sh EXAMPLES/,/^\.Sh /{s/\\e$/\\/; s/^(\.Dl )?(tc |    )/\2/p}' \
		"$root/man/tc-ared.8")
	check_eq "the output" "$(in_ns "$ns" bash -ec "$commands" 2>&1 || echo failed)" ''
	check_match "the last qdisc" "$(tc -n "$ns" qdisc show dev eth0)" 'ared 3: .* min 30Kb max 30Kb'
}

run_tests "$@"
