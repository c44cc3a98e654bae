# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# A test file sources this, defines test_<behaviour> functions, and ends with
# run_tests "$@". Each case runs in a subshell under set -e, with a scratch
# folder in $tmp, and whatever it made through these functions is undone.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd -P)
# shellcheck disable=SC2034
bin=$root/selftests/bin
PATH=$PATH:/usr/sbin:/sbin
export LC_ALL=C
[[ ! -f $root/tc-plugin/q_ared.so ]] || export TC_LIB_DIR=${TC_LIB_DIR:-$root/tc-plugin}

KSFT_SKIP=4

# shellcheck source=selftests/lib/check.sh
source "$root/selftests/lib/check.sh"
# shellcheck source=selftests/lib/globals.sh
source "$root/selftests/lib/globals.sh"
# shellcheck source=selftests/lib/net.sh
source "$root/selftests/lib/net.sh"

note()
{
	local line

	while IFS= read -r line; do
		echo "# $line"
	done <<<"$*" >&2
}

fail()
{
	note "$*"
	exit 1
}

skip()
{
	echo "$*" >"$tmp/.skip"
	exit "$KSFT_SKIP"
}

# Runs a command when the case ends, however it ends; the last deferred first.
defer()
{
	deferred=("${*@Q}" "${deferred[@]}")
}

need_cmd()
{
	local command

	for command; do
		command -v "$command" >/dev/null || skip "$command is not installed"
	done
}

# On an admin's machine, a module built in the checkout is loaded just for the case.
load_module()
{
	local module built

	((EUID == 0)) || skip "needs root"
	for module; do
		[[ -d /sys/module/$module ]] && continue
		built=("$root"/net/*/"$module.ko")
		if [[ -z ${ARED_VM-} && -f ${built[0]} ]] && insmod "${built[0]}"; then
			defer unload_module "$module"
		else
			modprobe -q "$module" || skip "module $module is not available"
		fi
	done
}

need_module()
{
	load_module "$@"
	use_defaults "$@"
}

# A deleted namespace lets go of its modules a moment later.
unload_module()
{
	local tries

	for ((tries = 0; tries < 50; tries++)); do
		rmmod "$1" 2>/dev/null && return
		sleep 0.1
	done
	return 1
}

run_deferred()
{
	local command

	set +e
	trap - ERR
	for command in "${deferred[@]}" restore_globals; do
		eval "$command"
	done >/dev/null 2>&1
}

run_case()
(
	deferred=()
	trap run_deferred EXIT
	trap 'exit 130' INT TERM
	trap '((BASH_SUBSHELL > 1)) || note "line $LINENO failed: $BASH_COMMAND"' ERR
	set -eEu -o pipefail
	"test_$1"
)

# The taint flags for a bad page, an oops and a warning.
kernel_faults()
{
	local taint=0

	[[ ! -r /proc/sys/kernel/tainted ]] || read -r taint </proc/sys/kernel/tainted
	printf -v "$1" %d $((taint & (1 << 5 | 1 << 7 | 1 << 9)))
}

# For a file whose figures depend on time. A debug kernel is too slow to keep it, so
# there its cases run for the kernel's checkers, and only a report from those fails them.
needs_exact_time()
{
	[[ -z ${ARED_SLOW-} ]] || too_slow=1
}

# add_cases_for ALGORITHM...: makes a case of every function each_*, with each as $cc.
add_cases_for()
{
	local behaviour name

	for behaviour in $(compgen -A function each_); do
		for name; do
			eval "test_${name}_${behaviour#each_}()
				{ cc=$name; need_module tcp_$name; $behaviour; }"
		done
	done
}

# Of $cases, every second; ARED_SEED says which.
keep_half()
{
	local i had=("${cases[@]}")

	((${#had[@]} > 1)) || return 0
	cases=()
	for ((i = (${ARED_SEED:-1} + 1) % 2; i < ${#had[@]}; i += 2)); do
		cases+=("${had[i]}")
	done
}

# Runs the named cases, or all of them, and returns the status that kselftest expects.
run_tests()
{
	local cases=("${@#test_}") name n=0 failed=0 skipped=0 status before after

	if (($# == 0)); then
		mapfile -t cases < <(compgen -A function test_)
		cases=("${cases[@]#test_}")
		[[ -z ${too_slow-} || -z ${ARED_HALF-} ]] || keep_half
	fi
	scratch=$(mktemp -d)
	trap 'rm -rf "$scratch"' EXIT
	trap 'exit 130' INT TERM
	set +e
	printf 'TAP version 13\n1..%d\n' "${#cases[@]}"
	for name in "${cases[@]}"; do
		tmp=$scratch/$((++n)) ranges=$scratch/$n.ranges admins_values=$scratch/$n.saved
		mkdir "$tmp"
		kernel_faults before
		run_case "$name"
		status=$?
		kernel_faults after
		[[ ! -f $ranges ]] || echo "$(<"$ranges")"
		if ((before != after)); then
			note "the kernel logged a fault"
			status=1
		fi
		if ((status == 0)); then
			echo "ok $n $name"
		elif [[ -f $tmp/.skip && $status == "$KSFT_SKIP" ]]; then
			echo "ok $n $name # SKIP $(<"$tmp/.skip")"
			((++skipped))
		elif ((${too_slow:-0} && before == after)); then
			echo "ok $n $name # XFAIL the machine is too slow to keep time"
		else
			echo "not ok $n $name"
			((++failed))
		fi
	done
	return $((failed ? 1 : skipped == n ? KSFT_SKIP : 0))
}
