# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# The admin's guide as a source of commands, so that what it says is what is tested.

# recipe HEADING N: prints the Nth sh block under that heading.
recipe()
{
	local line section='' count=0 inside='' found=''

	# shellcheck disable=SC2154
	while IFS= read -r line; do
		if [[ $inside && $line == '```' ]]; then
			inside=''
		elif [[ $inside ]]; then
			[[ $section != "$1" || $count != "$2" ]] || found+=$line$'\n'
		elif [[ $line == '## '* ]]; then
			section=${line#'## '} count=0
		elif [[ $line == '```sh' ]]; then
			inside=1 count=$((count + 1))
		fi
	done <"$root/docs/admin-guide.md"
	[[ $found ]] || fail "the guide has no block $2 under '$1'"
	printf %s "$found"
}
