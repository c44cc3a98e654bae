# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2154
# Reads a device's settings. The text is only ever matched, never evaluated.

CONFIG_BYTES_MAX=65536
SETTINGS='upload, download, share, options, upload_options and download_options'

# By name. A rate is as tc takes it, "unlimited", or empty.
declare -A setting line_of

# mistake LINE MESSAGE...
mistake()
{
	local message=${*:2}

	die "$config, line $1: ${message//[[:cntrl:]]/?}"
}

# What editors on Windows call Unicode is UTF-16.
decode()
{
	case $(od -An -N2 -tx1 "$1") in
	' ff fe' | ' fe ff') iconv -f UTF-16 -t UTF-8 "$1" ;;
	*) cat "$1" ;;
	esac
}

trim()
{
	[[ $1 =~ ^\ *(.*[^ ])?\ *$ ]] && REPLY=${BASH_REMATCH[1]}
}

# Drops the comment, and what comes along when a line is pasted from a page.
clean()
{
	local text=$1 mark

	for mark in $'\xef\xbb\xbf' $'\xe2\x80\x8b' $'\x1a'; do
		text=${text//$mark/}
	done
	for mark in $'\t' $'\xc2\xa0' $'\xe2\x80\xaf' $'\xe2\x80\x89' $'\xe3\x80\x80'; do
		text=${text//$mark/ }
	done
	for mark in \' $'\xe2\x80\x98' $'\xe2\x80\x99' $'\xe2\x80\x9c' $'\xe2\x80\x9d'; do
		text=${text//$mark/\"}
	done
	text=${text//$'\xe2\x88\x92'/-}
	text=${text%%#*}
	[[ ! $text =~ ^(.* )?\; ]] || text=${BASH_REMATCH[1]}
	trim "$text"
}

# read_rate LINE NAME TEXT: sets $REPLY. Whatever could be meant in two ways is refused.
read_rate()
{
	local text=${3,,} what="$2 \"$3\"" number prefix unit

	case $text in
	'') mistake "$1" "$2 has no value: give a rate, or off" ;;
	0 | none | off | no) REPLY=; return ;;
	unlimited) REPLY=$text; return ;;
	esac
	while [[ $text =~ ^([0-9]+)[\ _]([0-9]{3}([^0-9].*)?)$ ]]; do
		text=${BASH_REMATCH[1]}${BASH_REMATCH[2]}
	done
	[[ $text =~ ^([0-9]*[.,]?[0-9]+)\ *([kmgt]i?)?(|bits?|bits?/s|bits?/sec|bps|b/s|b)$ ]] ||
		mistake "$1" "$what is not a rate, such as 9500kbit or 9.5 Mbit/s"
	number=${BASH_REMATCH[1]} prefix=${BASH_REMATCH[2]} unit=${BASH_REMATCH[3]}

	[[ $prefix$unit ]] || mistake "$1" "$what needs a unit: kbit, mbit or gbit"
	[[ ! $number$prefix =~ ^[1-9][0-9]{0,2}(,[0-9]{3}[a-z]*|\.[0-9]{3}k?)$ ]] ||
		mistake "$1" "$what may be a fraction or thousands: write ${number/[.,]/}${prefix}bit," \
			"or ${number/,/.}0${prefix}bit"
	REPLY=${number/,/.}${prefix}bit
	# Mb/s is bits to everyone, but tc reads Mbps as bytes.
	[[ $unit != b && $unit != bps && $3 != *B/[sS] ]] ||
		mistake "$1" "$what may be bits or bytes: give it in bits, as in $REPLY"
}

# read_share LINE TEXT: sets $REPLY.
read_share()
{
	[[ ${2,,} =~ ^((by|per)[\ _-]*)?(host|flow)s?$ ]] ||
		mistake "$1" "share \"$2\" is neither hosts nor flows"
	REPLY=${BASH_REMATCH[3]}s
}

# read_setting LINE TEXT
read_setting()
{
	local pattern='^([A-Za-z][A-Za-z_-]*( +[Oo]ptions| +[Rr]ate)?)( *[=:] *| +)(.*)$' name value

	[[ ${2#export } =~ $pattern ]] || mistake "$1" "expected NAME = VALUE, not \"$2\""
	name=${BASH_REMATCH[1],,} value=${BASH_REMATCH[4]%;}
	name=${name//[ -]/_}
	name=${name%_rate}
	[[ ! $value =~ ^\"(.*)\"$ ]] || value=${BASH_REMATCH[1]}
	trim "$value"
	value=$REPLY

	case $name in
	upload | download)
		read_rate "$1" "$name" "$value"
		value=$REPLY
		[[ "$name $value" != 'download unlimited' ]] ||
			mistake "$1" "download needs a rate, or nothing would wait"
		;;
	share)
		read_share "$1" "$value"
		value=$REPLY
		;;
	options | upload_options | download_options)
		[[ ! " $value " =~ \ ((no)?rate|unlimited)\  ]] ||
			mistake "$1" "the rate belongs in upload or download, not in $name"
		;;
	*) mistake "$1" "there is no setting \"$name\"; there are $SETTINGS" ;;
	esac
	[[ -z ${line_of[$name]-} ]] || mistake "$1" "$name is already set in line ${line_of[$name]}"
	setting[$name]=$value line_of[$name]=$1
}

# read_config FILE: messages name it as $config.
read_config()
{
	local text line number=0

	[[ -f $1 && -r $1 ]] || die "cannot read $config; ared-setup(8) says what goes in it"
	(($(wc -c <"$1") <= CONFIG_BYTES_MAX)) || die "$config is too large to be settings"
	text=$(decode "$1" | tr -d '\0') || die "cannot decode $config: save it as UTF-8"
	text=${text//$'\r\n'/$'\n'}

	setting=() line_of=()
	while IFS= read -r line; do
		((++number))
		clean "$line"
		[[ -z $REPLY ]] || read_setting "$number" "$REPLY"
	done <<<"${text//$'\r'/$'\n'}"
	[[ ${setting[upload]-}${setting[download]-} ]] ||
		die "$config sets no rate: give upload, download or both"
}
