#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# What has to be said in more than one place says the same in each.
# shellcheck disable=SC2154
# shellcheck source=selftests/lib.sh
source "$(dirname "$0")/../lib.sh"

cd "$root" || exit

# The words of standard input, as a sorted set.
words()
{
	grep -oE '[a-z][a-z0-9_-]*' | sort -u | xargs
}

# section PAGE NAME
section()
{
	sed -n "/^\.Sh $2\$/,/^\.Sh /p" "man/$1"
}

# The words that follow Cm in the lines of standard input.
man_keywords()
{
	sed -n 's/ Ar [a-z]* | / /; s/ Ar .*//; s/^\.\(It\|Op\) Cm //p' | sed 's/Cm //g' | words
}

# complete_line WORD...: what bash offers for the last word.
complete_line()
{
	bash -c 'source /usr/share/bash-completion/bash_completion
		source completion/tc-ared
		source completion/ared-check
		source completion/ared-setup
		COMP_WORDS=("$@") COMP_CWORD=$(($# - 1)) COMP_LINE=$* COMP_POINT=${#COMP_LINE}
		function=$(complete -p "$1" | cut -d" " -f3)
		"$function" "$1" "${@: -1}" "${@: -2:1}"
		printf "%s\n" "${COMPREPLY[@]}" | sort | xargs' - "$@"
}

test_options_of_the_qdisc()
{
	local table word answer

	# "isolation" is only a name for auto and for JSON.
	table=$(grep -hv '^#' lib/options/{parameters,cake}.c | grep -o '"[a-z0-9_-]*"' |
		grep -v isolation | words)
	check_eq "the help" "$({ tc qdisc add ared help 2>&1 || :; } | grep -oE '(\[|^ ).*' | words)" \
		"$table"
	check_eq "the synopsis" "$(section tc-ared.8 SYNOPSIS | man_keywords)" "$table"
	check_eq "the man page's options" "$(section tc-ared.8 OPTIONS | man_keywords)" "$table"
	check_eq "the completion" "$({ complete_line tc qdisc add ared ''
		complete_line tc qdisc add ared adapt ''; } | sed 's/help//' | words)" "$table"

	# The last word is unknown, so that no request is ever sent.
	for word in $table; do
		[[ ! $word =~ ^(feng|floyd|off)$ ]] || word="adapt $word"
		# shellcheck disable=SC2086
		answer=$(tc qdisc add ared $word ZZZ 2>&1 || :)
		check_match "the answer to $word" "${answer%%$'\n'*}" '"ZZZ"'
	done
}

test_ranges_of_the_qdisc()
{
	local line name count=0

	while read -r line; do
		[[ $line != '.It Cm '* ]] || read -r _ _ name _ <<<"$line"
		[[ $line =~ ^\.Pq\ ([^ ]+\ to\ [^ ,]+) ]] || continue
		check_refused "out of range: ${BASH_REMATCH[1]}$" tc qdisc add ared "$name" -999
		count=$((count + 1))
	done < <(section tc-ared.8 OPTIONS)
	check_eq "the ranges in the man page" "$count" 14
}

# in_table MACRO: the names in those rows of the table of statistics.
in_table()
{
	sed -En "s/^\t\{ ($1)\((\w*).*/\2/p" lib/stats/table.c
}

test_statistics()
{
	local fields

	fields=$(sed -n '/^struct tc_ared_xstats/,/^}/s/^\t__u..\t\([a-z0-9_]*\);.*/\1/p' \
		include/uapi/linux/pkt_sched_ared.h | grep -vxE 'unused2?|class_count|wire_bytes|line_.*' |
		grep -vxE 'shared_writes|exempt_.*' | words)
	check_eq "the table's" "$(in_table QDISC | words)" "$fields"
	fields=$(sed -n '/^struct tc_ared_class_stats/,/^}/s/^\t__u..\t\(\w*\);.*/\1/p' \
		include/uapi/linux/pkt_sched_ared.h | grep -vx name | words)
	check_eq "those of a class" "$(in_table CLASS | words)" "$fields"
	check_eq "the man page's" "$(section tc-ared.8 OUTPUT | sed -n 's/^\.It Va //p' | words)" \
		"$({ in_table 'QDISC|SUM|SYNONYM|CLASS|RWND'
			sed -En 's/^\t\{ "(\w*).*/\1/p' tc-plugin/hosts.c
			echo other host line exempt windows shared_writes; } | words)"
	check_eq "the bases and the probes' states" \
		"$(section tc-ared.8 OUTPUT | sed -n 's/^\.It \([a-z]*\)$/\1/p' | words)" \
		"$(grep -A1 'define TC_ARED_.*_NAMES' include/uapi/linux/pkt_sched_ared.h |
			sed -n 's/"none"//p' | words)"
}

test_options_of_ared_check()
{
	local table

	table=$(sed -n 's/^\t{ "\([a-z]*\)", .*_argument.*/\1/p' check/main.c | words)
	check_eq "the help" "$(check/ared-check --help | grep -oE ' --[a-z]+' | words)" "$table"
	check_eq "the man page" "$(sed -n 's/^\.It Fl.* -\([a-z]*\).*/\1/p' man/ared-check.8 | words)" \
		"$table"
	check_eq "the completion" "$(complete_line ared-check -- | words)" "$table"
}

test_commands_and_settings_of_the_service()
{
	local commands

	commands=$(sed -n 's/^\t{ "\([a-z]*\)", do_.*/\1/p' service/main.c | words)
	check_eq "the help" "$(service/ared-setup --help | grep -o '^  [a-z]*' | words)" "$commands"
	check_eq "the man page" "$(section ared-setup.8 DESCRIPTION | man_keywords)" "$commands"
	check_eq "the completion" "$(complete_line ared-setup '')" "$commands"
	check_eq "the settings" "$(section ared-setup.8 SETTINGS | sed -n 's/^\.It Ic //p' | words)" \
		"$(sed -n 's/^\t\[.*= "\([a-z_]*\)",$/\1/p' service/config/settings.c | words)"
	check_eq "the settings in the message" \
		"$(sed -n '/^#define ALL_KEYS/{n; s/ and / /p}' service/config/settings.c | words)" \
		"$(section ared-setup.8 SETTINGS | sed -n 's/^\.It Ic //p' | words)"
}

test_each_finding_is_documented_and_tested()
{
	local ids

	ids=$(grep -hv 'report(OK' check/*.c | sed -n 's/.*\breport([^"]*, "\([a-z-]*\)".*/\1/p' | words)
	check_eq "the man page" "$(sed -n 's/^\.It Sy //p' man/ared-check.8 | words)" "$ids"
	check_eq "the tests" "$(sed -En 's/^\t+finds (note|warning|error) ([a-z-]+).*/\2/p' \
		selftests/{ared_check*,service_line}.sh | words)" "$ids"
}

test_each_metric_is_documented()
{
	check_eq "the man page" "$(section ared-check.8 METRICS | grep -o 'ared_[a-z0-9_]*' | words)" \
		"$(sed -En 's/.*(\.metric = |print_(count|heading)\()"(\w*)".*/ared_\3/p' \
			lib/stats/table.c check/metrics.c | words)"
}

test_each_recipe_is_run()
{
	local line heading='' count=0

	while read -r line; do
		[[ $line != '## '* ]] || heading=${line#'## '} count=0
		[[ $line == '```sh' ]] || continue
		grep -qF "follow '$heading' $((++count))" selftests/{admin_guide,package/guest}.sh ||
			fail "no test follows block $count of '$heading'"
	done <docs/admin-guide.md
}

test_version()
{
	local version

	version=$(<VERSION)
	check_eq ared-check "$(check/ared-check --version)" "ared-check $version"
	check_refused "Plugin version $version$" tc qdisc add ared help
	check_eq dkms.conf "$(bash -c 'source ./dkms.conf; echo "$PACKAGE_VERSION"')" "$version"
	check_match debian/changelog "$(head -n 1 debian/changelog)" "^ared \\($version\\)"
}

test_modules()
{
	local names

	names=$(sed -n 's/\.o//g; s/^obj-m +=//p' net/*/Kbuild | words)
	check_eq dkms.conf "$(sed -n 's/^BUILT_MODULE_NAME=//p' dkms.conf | words)" "$names"
	check_eq ared-check "$(sed -n 's/.*\.name = "\([a-z_]*\)".*/\1/p' check/modules.c | words)" "$names"
}

test_completion_leaves_the_rest_of_tc_alone()
{
	check_eq "a command" "$(complete_line tc qd)" qdisc
	check_match "the kinds" "$(complete_line tc qdisc add dev lo root '')" '^ared .* red '
	check_eq "a kind" "$(complete_line tc qdisc add dev lo root ar)" ared
	check_match "red's options" "$(complete_line tc qdisc add dev lo root red '')" avpkt
	check_eq "a list" "$(complete_line tc qdisc change dev lo root ared auto min,g)" min,gentle
	check_eq "a word with a hyphen" "$(complete_line tc qdisc add dev lo root ared dual-s)" dual-srchost
	check_eq "a device" "$(complete_line ared-check --watch lo | cut -d' ' -f1)" lo
}

run_tests "$@"
