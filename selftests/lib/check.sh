# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2154
# Assertions. Each ends the case if it does not hold.

# check_eq WHAT GOT WANT
check_eq()
{
	[[ $2 == "$3" ]] || fail "$1 is '$2', not '$3'"
}

# check_match WHAT GOT REGEX
check_match()
{
	[[ $2 =~ $3 ]] || fail "$1 does not match /$3/: $2"
}

# check_range WHAT GOT LO HI, in decimals; compared as billionths, to spare a process.
# With ARED_RANGES set, each is printed when the case has ended, for scripts/margins.
check_range()
{
	local text scaled=()

	[[ -z ${ARED_RANGES-} ]] ||
		printf '# range\t%s\t%s\t%s\t%s\n' "${1//[$'\t\n']/ }" "${@:2}" >>"$ranges"
	for text in "$2" "$3" "$4"; do
		[[ $text =~ ^-?[0-9.]+(e[-+]?[0-9]+)?$ ]] || fail "$1: '$text' is not a number"
		[[ $text =~ ^-?[0-9]{0,9}(\.[0-9]*)?$ ]] || break
		printf -v text %.9f "$text"
		scaled+=("${text%%[0-9]*}10#${text//[-.]/}")
	done
	if ((${#scaled[@]} == 3)); then
		((scaled[1] <= scaled[0] && scaled[0] <= scaled[2])) && return
	else
		[[ $(calc "($3) <= ($2) && ($2) <= ($4)") == 1 ]] && return
	fi
	fail "$1 is $2, not from $3 to $4"
}

# check_refused REGEX COMMAND...: the command fails, and its output says why.
check_refused()
{
	local output

	if output=$("${@:2}" 2>&1); then
		fail "accepted: ${*:2}"
	fi
	check_match "the answer to '${*:2}'" "$output" "$1"
}

calc()
{
	awk "BEGIN { printf \"%.12g\\n\", ($*) }"
}

# json_get JSON KEY: the first number, string or boolean under that key.
json_get()
{
	[[ $1 =~ \"$2\":\ *(\"([^\"]*)\"|([^],}[:space:]]+)) ]] || fail "no key $2 in: $1"
	echo "${BASH_REMATCH[2]}${BASH_REMATCH[3]}"
}
