#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Usage: selftests/run.sh [PROGRAM...]
#
# Runs test programs, by default all that need a kernel (and root), and prints
# one TAP stream. To run some cases of one program, run that itself:
#
#   selftests/tcp_ecnab.sh parameters_set_the_law
#
#   CI=1         a skip is a failure
#   ARED_SEED=N  other random numbers for the tests' own programs
#
# Exits with 1 if a case failed, with 4 if all were skipped, and with 2 for a bad argument.
set -uo pipefail

for program; do
	if [[ $program == -h || $program == --help ]]; then
		sed -n '3,/^[^#]/s/^# \?//p' "$0"
		exit
	elif [[ $program == -* ]]; then
		echo "${0##*/}: unknown option $program; see --help" >&2
		exit 2
	fi
done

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

# scripts/declared-only has stand-ins for the programs that are installed, and bash calls this
# for the rest. Both note the name in $ARED_NOT_FOUND, where no test can ignore it.
if [[ ${ARED_UNDECLARED-} ]]; then
	# shellcheck disable=SC2317
	command_not_found_handle()
	{
		echo "$1: command not found" >&2
		echo "$1" >>"${ARED_NOT_FOUND:-/dev/null}"
		return 127
	}
	ARED_NOT_FOUND=$(mktemp)
	trap 'rm -f "$ARED_NOT_FOUND"' EXIT
	export ARED_NOT_FOUND
	export -f command_not_found_handle
fi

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
	if [[ ${ARED_UNDECLARED-} && -s $ARED_NOT_FOUND ]]; then
		report fail "$name: runs $(sort -u "$ARED_NOT_FOUND" | xargs), which scripts/deps.d lacks"
		: >"$ARED_NOT_FOUND"
	fi
done
echo "1..$n"
echo "# Totals: pass:$((n - failed - skipped)) fail:$failed skip:$skipped"
exit $((failed ? 1 : skipped == n ? 4 : 0))
