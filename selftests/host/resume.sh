#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Which files make test-debug runs again, in a tree whose VM only notes its work.
# shellcheck disable=SC2154,SC2016
# shellcheck source=selftests/lib.sh
source "$(dirname "$0")/../lib.sh"

script()
{
	mkdir -p "$(dirname "$1")"
	printf '#!/bin/bash\n%s\n' "${2-}" >"$1"
	chmod +x "$1"
}

# In its VM, a file that holds FAIL fails, and one that holds LEAK fails the scan for leaks.
make_tree()
{
	local file

	cd "$tmp"
	for file in kernel/arch/x86/boot/bzImage modules/lib/modules/1/extra/sch_ared.ko docs/guide.md \
		tc-plugin/q_ared.so check/ared-check service/ared-setup scripts/{deps,guest/init} \
		selftests/{lib/net.sh,bin/peer,fuzz/parser.c,debug/leaks.sh,run.sh,a.sh,b.sh}; do
		script "$file"
	done
	touch selftests/lib.sh
	script selftests/c.sh '# reads docs/guide.md'
	script scripts/debug-kernel 'echo kernel'
	script scripts/build-modules 'echo modules'
	script scripts/vm 'for file in "${@:13:$#-13}"; do
			echo "ran ${file##*/}"
			grep -q FAIL "$file" && echo "not ok 1 $(basename "$file" .sh): x" && status=1
			grep -q LEAK "$file" && echo "not ok 2 leaks: x" && status=1
		done
		echo "# Totals"
		exit ${status-0}'
	echo 'plugin tools: ; @:' >Makefile
	cp "$root"/scripts/{test-debug,common.sh} scripts
}

# The files that a run takes up, and whether it fails.
runs()
{
	{ scripts/test-debug "$@" 2>/dev/null || echo ran failed; } | sed -n 's/^ran //p' | xargs
}

test_a_run_goes_on_with_what_has_not_passed()
{
	make_tree
	script selftests/b.sh '# FAIL'
	check_eq "the first run" "$(runs)" "a.sh b.sh c.sh failed"
	check_eq "the second" "$(runs)" "b.sh failed"
	script selftests/b.sh
	check_eq "the run after the mend" "$(runs)" b.sh
	check_eq "the last" "$(runs)" ''
}

test_in_a_shared_vm_a_failure_is_its_files_and_a_leak_is_everyones()
{
	make_tree
	script selftests/b.sh '# LEAK'
	check_eq "the first run" "$(runs --short)" "a.sh b.sh c.sh failed"
	script selftests/b.sh '# FAIL'
	check_eq "the second" "$(runs --short)" "a.sh b.sh c.sh failed"
	check_eq "the third" "$(runs --short)" "b.sh failed"
	check_eq "the long form" "$(runs)" "a.sh b.sh c.sh failed"
}

test_two_seeds_of_the_short_form_cover_a_timed_file()
{
	local seed ran=()

	script "$tmp/timed.sh" "source ${root@Q}/selftests/lib.sh
		test_a() { :; }; test_b() { :; }; test_c() { :; }; needs_exact_time; run_tests"
	for seed in 1 2; do
		ran+=("$(ARED_SEED=$seed ARED_SLOW=1 ARED_HALF=1 "$tmp/timed.sh" | sed -n 's/^ok . //p' | xargs)")
	done
	check_eq "the cases" "${ran[0]}, ${ran[1]}" 'a c, b'
}

test_a_named_file_always_runs_and_counts()
{
	make_tree
	check_eq "the first run" "$(runs selftests/a.sh)" a.sh
	check_eq "the second" "$(runs selftests/a.sh)" a.sh
	check_eq "the rest" "$(runs)" "b.sh c.sh"
}

test_a_pass_holds_only_for_the_same_code()
{
	local file

	make_tree
	runs >/dev/null
	for file in modules/lib/modules/1/extra/sch_ared.ko kernel/arch/x86/boot/bzImage \
		tc-plugin/q_ared.so selftests/{bin/peer,lib/net.sh}; do
		echo >>"$file"
		check_eq "the run after a change to $file" "$(runs)" "a.sh b.sh c.sh"
	done
	echo >>docs/guide.md
	check_eq "the run after a change to the manual" "$(runs)" c.sh
	check_eq "the run of the short forms" "$(ARED_LONG='' runs)" "a.sh b.sh c.sh"
}

unset ARED_LONG
run_tests "$@"
