#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Usage: selftests/run.sh [PROGRAM...]
#
# Runs test programs, by default all that need a kernel (and root), and prints
# one TAP stream. With CI set, a skip is a failure.
set -uo pipefail

here=$(dirname "$0")
timeout=$(sed -n 's/^timeout=//p' "$here/settings")
# A debug kernel is this much slower, and in virtual time idle hours are cheap.
[[ -z ${ARED_SLOW-} && ${ARED_VIRTUAL_TIME-} != 1 ]] || timeout=$((timeout * 10))

if (($# == 0)); then
	for program in "$here"/*.sh; do
		[[ ! -x $program || $program == */run.sh ]] || set -- "$@" "$program"
	done
fi

n=0 failed=0 skipped=0

# report ok|fail|skip NAME
report()
{
	((++n))
	if [[ $1 == ok ]]; then
		echo "ok $n $2"
	elif [[ $1 == skip && -z ${CI-} ]]; then
		echo "ok $n $2"
		((++skipped))
	else
		echo "not ok $n ${2/\# SKIP/- skipped:}"
		((++failed))
	fi
}

echo "TAP version 13"
for program; do
	name=${program##*/} planned=0 first=$n failed_before=$failed
	name=${name%.sh}
	while IFS= read -r line; do
		case $line in
		'TAP version'*) ;;
		1..*) planned=${line#1..} ;;
		'ok '*'# SKIP'*) report skip "$name: ${line#ok * }" ;;
		'ok '*) report ok "$name: ${line#ok * }" ;;
		'not ok '*) report fail "$name: ${line#not ok * }" ;;
		*) echo "# ${line#\# }" ;;
		esac
	done < <(timeout -k 10 "$timeout" "$program" 2>&1 </dev/null)
	wait $!
	status=$?
	if ((planned == 0 || n - first != planned)) ||
		((status != 0 && status != 4 && failed == failed_before)); then
		report fail "$name: exit status $status after $((n - first)) of $planned cases"
	fi
done
echo "1..$n"
echo "# Totals: pass:$((n - failed - skipped)) fail:$failed skip:$skipped"
exit $((failed ? 1 : skipped == n ? 4 : 0))
