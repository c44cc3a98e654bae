# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# The docs as a source of commands, so that what they say is what is tested.

# recipe HEADING N [PAGE]: prints the Nth sh block under that heading, by default in the guide.
recipe()
{
	local page=${3:-docs/admin-guide.md} line section='' count=0 inside='' found=''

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
	done <"$root/$page"
	[[ $found ]] || fail "$page has no block $2 under '$1'"
	printf %s "$found"
}
