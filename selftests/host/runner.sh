#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# selftests/run.sh, and the guard of scripts/declared-only.
# shellcheck disable=SC2154,SC2016
# shellcheck source=selftests/lib.sh
source "$(dirname "$0")/../lib.sh"

run=$root/selftests/run.sh

# a_test NAME COMMANDS: a test file, whose one case passes if they do.
a_test()
{
	printf '#!/bin/bash\nsource %q\ntest_it() { %s; }\nrun_tests\n' "$root/selftests/lib.sh" "$2" \
		>"$tmp/$1.sh"
	chmod +x "$tmp/$1.sh"
}

# The guard, in a tree that does not declare jq.
make_guard()
{
	grep -sqx ID=debian /etc/os-release || skip "the guard is only for Debian"
	mkdir "$tmp/scripts"
	cp -r "$root"/scripts/{declared-only,common.sh,deps.d} "$tmp/scripts"
	sed -i '/^jq\t/d' "$tmp"/scripts/deps.d/*
	guard=$tmp/scripts/declared-only
}

# failures COMMAND...: the lines of its failed cases, without their numbers.
failures()
{
	{ "$@" || :; } | sed -n 's/^not ok [0-9]* //p'
}

test_help_runs_no_test()
{
	a_test marker "touch $tmp/ran"
	check_match "the help" "$("$run" "$tmp/marker.sh" --help)" '^Usage: selftests/run.sh '
	check_refused 'unknown option --all' "$run" "$tmp/marker.sh" --all
	[[ ! -f $tmp/ran ]] || fail "a test ran"
}

test_an_undeclared_program_fails_a_test_that_ignores_its_status()
{
	local call

	make_guard
	a_test innocent :
	for call in 'jq -n 1' 'timeout 5 jq -n 1' 'sh -c "jq -n 1"' ': "$(jq -n 1)"' \
		'PATH=$PATH:/usr/bin env jq -n 1'; do
		a_test guilty "$call &>/dev/null || :"
		check_eq "the failures with $call" \
			"$(failures "$guard" "$run" "$tmp"/{guilty,innocent}.sh)" \
			'guilty: runs jq, which scripts/deps.d lacks'
	done
}

test_so_does_one_that_is_not_installed()
{
	local call

	make_guard
	for call in ared-absent 'bash -c ared-absent' 'in_ns ared-nowhere ared-absent' \
		'spawn ared-nowhere ared-absent'; do
		a_test guilty "$call &>/dev/null || :"
		check_eq "the failures with $call" "$(failures "$guard" "$run" "$tmp/guilty.sh")" \
			'guilty: runs ared-absent, which scripts/deps.d lacks'
	done
}

# Essential; declared; of a dependency; and an alternative.
test_what_the_packages_bring_is_there()
{
	make_guard
	a_test innocent 'sed --version; ss -V; cpp --version; cc --version'
	"$guard" "$run" "$tmp/innocent.sh" >"$tmp/log" || fail "$(<"$tmp/log")"
	check_eq "what the guard left behind" "$(ls "$tmp/build")" ''
}

test_the_guard_reaches_into_a_vm()
{
	make_guard
	a_test guilty 'ns_add ns; ! in_ns "$ns" jq -n 1; ! in_ns "$ns" ared-absent'
	check_eq "the failures" "$(failures "$guard" "$root/scripts/vm" "$run" "$tmp/guilty.sh")" \
		'guilty: runs ared-absent jq, which scripts/deps.d lacks'
}

run_tests "$@"
