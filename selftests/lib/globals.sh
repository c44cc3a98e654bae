# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2154
# Settings of the whole machine. need_module gives a case the values that the tests assume,
# whatever the admin has chosen, and the end of the case puts the admin's back.

declare -A DEFAULT_PARAMETERS=(
	[tcp_subtcp]='bandwidth_percent=1 delay=1 increase=fair scaled_increase=0.25'
	[tcp_ecnab]='alpha=0.2 beta=0.875'
	[tcp_lildh]='alpha=1 beta=1 eta=1.5 history=1'
	[tcp_vegas_afr]='afr=1 alpha=1 beta=3 gamma=1 vegas=1'
)

# Those that reach into a new namespace. TCP's others start there at the kernel's defaults.
declare -A DEFAULT_SYSCTLS=(
	[net/core/default_qdisc]=fq_codel
	[net/ipv4/tcp_congestion_control]=cubic
	[net/ipv4/tcp_rmem]=$'4096\t131072\t6291456'
	[net/ipv4/tcp_wmem]=$'4096\t16384\t4194304'
)

write_file()
{
	echo "$2" >"$1"
}

update_file()
{
	local value

	read -r value <"$1"
	[[ $value == "$2" ]] || write_file "$1" "$2"
}

# set_default FILE VALUE: once in a case, so that the case's own choice stands. The old value
# goes into a file, since a subshell could defer nothing.
set_default()
{
	local copy=$admins_values${1//\//:} value

	[[ -f $1 && ! -f $copy ]] || return 0
	read -r value <"$1"
	write_file "$copy" "$value"
	update_file "$1" "$2"
}

# A namespace can choose no algorithm that the machine's list leaves out.
allow_algorithm()
{
	local allowed=/proc/sys/net/ipv4/tcp_allowed_congestion_control

	[[ ! -f $allowed || " $(<"$allowed") " == *" $1 "* ]] ||
		set_default "$allowed" "$(<"${allowed/allowed/available}")"
}

# use_defaults MODULE...
use_defaults()
{
	local key module pair

	for key in "${!DEFAULT_SYSCTLS[@]}"; do
		set_default "/proc/sys/$key" "${DEFAULT_SYSCTLS[$key]}"
	done
	for module; do
		[[ ${DEFAULT_PARAMETERS[$module]-} ]] || continue
		for pair in ${DEFAULT_PARAMETERS[$module]}; do
			set_default "/sys/module/$module/parameters/${pair%=*}" "${pair#*=}"
		done
		allow_algorithm "${module#tcp_}"
	done
}

# set_param MODULE NAME VALUE: until the case ends.
set_param()
{
	local file=/sys/module/$1/parameters/$2

	need_module "$1"
	set_default "$file" "$3"
	write_file "$file" "$3"
}

restore_globals()
{
	local copy file value

	for copy in "$admins_values":*; do
		file=${copy#"$admins_values"}
		read -r value <"$copy" && update_file "${file//://}" "$value"
	done
}
