#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The plugin inside the real tc, with no module: typing mistakes, and the answers
# of modules that are newer than it.
# shellcheck disable=SC2154
# shellcheck source=selftests/lib.sh
source "$(dirname "$0")/../lib.sh"

# mistake REGEX WORD...: with no device named, nothing could reach the kernel's qdiscs.
mistake()
{
	check_refused "^ared: $1" tc qdisc add ared "${@:2}"
}

test_malformed_numbers()
{
	mistake 'max_p "0,02" has a comma' max_p 0,02
	mistake 'limit "1,000,000" has a comma' limit 1,000,000
	mistake 'probability "high" is not a fraction' probability high
	mistake 'memlimit "1000p" has an unknown unit; expected a size in bytes' memlimit 1000p
	mistake 'max "2.5p" is not a whole number of packets' max 2.5p
	mistake 'target "5kb" has an unknown unit; expected a time' target 5kb
	mistake 'bandwidth "10m" has an unknown unit; expected a rate' bandwidth 10m
	mistake 'burst "2.5" is not a whole number' burst 2.5
	mistake 'min "0.2" is not a size' min 0.2
	for text in nan inf 0x10 1.2.3 . - ' 1' '1 ' 1_000 １; do
		mistake "alpha \"$text\" is not a factor" alpha "$text"
	done
}

test_values_out_of_range()
{
	for text in 0 -1 2147483648 2g 4294967297 18446744073709551617 17179869185g 1e999; do
		mistake "limit \"$text\" is out of range: 1b to 2147483647b" limit "$text"
	done
	mistake 'min "-1" is out of range: 0b to' min -1
	mistake 'max_p "2" is out of range: 0.000000001 to 1$' max_p 2
	mistake 'max_p "1e-12" is out of range' max_p 1e-12
	mistake 'max_p "4.3" is out of range' max_p 4.3
	mistake 'wq "0" is out of range: 0.0000001 to 1$' wq 0
	mistake 'beta "0.5" is out of range: 1 to 100$' beta 0.5
	mistake 'target "4295s" is out of range: 1us to 10s$' target 4295s
	mistake 'bandwidth "10" is out of range: 1Kbit to 10Tbit$' bandwidth 10
	mistake 'avpkt "65537" is out of range: 1b to 64Kb$' avpkt 65537
	mistake 'burst "0" is out of range: 1 to 10000000$' burst 0
	mistake 'buckets "15" is out of range: 16 to 1048576$' buckets 15
	mistake 'rate "7kbit" is out of range: 8Kbit to 1Tbit$' rate 7kbit
	mistake 'rate "0" is out of range: for none, say "norate"$' rate 0
	mistake 'rate "0" is out of range' rate 0 shared
	mistake 'max "0p" is out of range: 1p to 1000000p$' max 0p
	mistake 'min "1000001p" is out of range: 0p to 1000000p$' min 1000001p
	mistake 'overhead "-65" is out of range: -64 to 256$' overhead -65
	mistake 'overhead "257" is out of range' overhead 257
	mistake 'mpu "-1" is out of range: 0 to 256$' mpu -1
}

test_thresholds_out_of_order()
{
	mistake 'min \(2048 bytes\) is above max \(2000 bytes\)' min 2k max 2000
}

test_a_line_for_red_is_refused_where_red_refuses_it()
{
	mistake 'limit "4g" is out of range' avpkt 1000 limit 4g
	mistake 'limit "0" is out of range' avpkt 1000 limit 0
	mistake 'max "3g" is out of range' limit 1m avpkt 1000 max 3g
	mistake 'min "nan" is not a size' limit 1m avpkt 1000 min nan
	mistake 'burst "2.5" is not a whole number' limit 1m avpkt 1000 burst 2.5
	mistake 'probability "0,02" has a comma' limit 1m avpkt 1000 probability 0,02
	mistake 'probability "-1" is out of range' limit 1m avpkt 1000 probability -1
	mistake 'max_p "2" is out of range' limit 1m avpkt 1000 max_p 2
	mistake 'ewma takes a whole number from 0 to 31, not "32"' ewma 32
}

test_missing_values()
{
	for word in limit min max target adapt max_p probability alpha beta wq bandwidth avpkt \
		burst buckets rate overhead mpu auto memlimit fwmark rtt; do
		mistake "$word needs a value" "$word"
	done
	mistake 'min needs a value' min max 3000
	mistake 'min needs a value' min '' max 3000
}

test_unknown_words()
{
	mistake 'unknown option "maxp": did you mean "max_p"' maxp 0.1
	mistake 'unknown option "limti": did you mean "limit"' limti 1k
	mistake 'unknown option "ECN": did you mean "ecn"' ECN
	mistake 'unknown option "--gentle": did you mean "gentle"' --gentle
	mistake 'unknown option "kb": a unit follows its number with no space' limit 10 kb
	mistake 'unknown option "min=5": put a space' min=5
	mistake 'unknown option "quantum".*Usage' quantum 1024
	mistake '"handle" belongs before "ared"' handle 1:
	mistake '.*"qevent" is not supported' qevent early_drop block 10
	mistake 'adapt "yes" is not one of: auto feng floyd off' adapt yes
	mistake '"target" cannot be auto; these can: limit' target auto
	mistake '"" cannot be auto' auto min,
}

test_mistakes_in_the_words_of_cake()
{
	mistake '.*"autorate-ingress".* "download = auto" in /etc/ared/DEV.conf' autorate-ingress
	mistake 'the overheads add up to 288 bytes, .* -64 to 256$' overhead 250 ethernet
	mistake 'fwmark "0x100000000" is out of range: 0 to 0xffffffff$' fwmark 0x100000000
	mistake 'fwmark "-1" is out of range' fwmark -1
	for text in ff 0x 08 1.5 0xf/0xf; do
		mistake "fwmark \"$text\" is not a mask" fwmark "$text"
	done
	mistake 'memlimit "4g" is out of range: 1b to 4294967295b$' memlimit 4g
	mistake 'rtt "5kb" has an unknown unit; expected a time' rtt 5kb
	mistake 'rtt "-5ms" is out of range' rtt -5ms
	mistake 'rate "3bit" is out of range' rate 3bit nat
	mistake 'unknown option "dual-srchst": did you mean "dual-srchost"' dual-srchst
	mistake 'unknown option "datacenter": did you mean "datacentre"' datacenter
	mistake 'unknown option "pppoe_ptm": did you mean "pppoe-ptm"' pppoe_ptm
	mistake '"isolation" is not typed: give its value alone' isolation hosts
	mistake '"nat" cannot be auto' auto nat
}

# warns PLACE WORDS: the request names no device, so the kernel refuses it.
warns()
{
	# shellcheck disable=SC2086
	[[ $(tc qdisc add $1 ared $2 2>&1) == *'"bandwidth" does not shape; "rate 10Mbit" does'* ]]
}

test_bandwidth_that_is_meant_to_shape_gets_a_warning()
{
	local words

	for words in '' flows 'overhead -4 mpu 64 atm' diffserv4 'limit 1m nat' docsis 'rtt 1s'; do
		warns root "bandwidth 10mbit $words" || fail "no warning with '$words'"
	done
	warns '' 'bandwidth 10mbit' || fail "no warning without a place"
	warns 'parent 1:1' 'bandwidth 10mbit besteffort' || fail "no warning under a parent"
	! warns 'parent 1:1' 'bandwidth 10mbit' || fail "a warning under a shaper"
	for words in 'limit 1m avpkt 1000' ecn 'nat rate 5mbit' 'nat norate' unlimited \
		'auto isolation' 'nat bandwidth auto'; do
		! warns root "bandwidth 10mbit $words" || fail "a warning with '$words'"
	done
}

# Of struct tc_ared_xstats.
XSTATS_SIZE=672

# le BYTES VALUE, and attr TYPE DATA: netlink, as escapes for printf.
le()
{
	local i

	for ((i = 0; i < $1; i++)); do
		printf '\\x%02x' $(($2 >> 8 * i & 255))
	done
}

attr()
{
	local size=$((${#2} / 4))

	echo "$(le 2 $((size + 4)))$(le 2 "$1")$2$(le $((-size & 3)) 0)"
}

# describe OPTIONS [STATISTICS]: $tmp/message, in which the kernel describes a qdisc so,
# or with $type set, a class.
describe()
{
	local RTM_NEWQDISC=36 KIND=1 OPTIONS=2 XSTATS=4 body

	body=$(le 8 0)$(le 4 0x10000)$(le 4 -1)$(le 4 1)$(attr "$KIND" '\x61\x72\x65\x64\x00')
	body+=$(attr "$OPTIONS" "$1")${2:+$(attr "$XSTATS" "$2")}
	body=$(le 4 "${type:-$RTM_NEWQDISC}")$(le 8 0)$body
	printf %b "$(le 4 $((4 + ${#body} / 4)))$body" >"$tmp/message"
}

# shown OPTIONS [STATISTICS]: what tc prints for that qdisc.
shown()
{
	describe "$@"
	tc -s monitor file "$tmp/message" | sed -E '1s/.* root (leaf 0: )?//' | xargs
}

test_an_older_module_is_named_and_no_statistic_made_up()
{
	check_eq "the statistics" "$(shown '' "$(le $((XSTATS_SIZE - 8)) 0)" 2>"$tmp/log")" ''
	check_match "the complaint" "$(<"$tmp/log")" "too old: ared $(<"$root/VERSION") needs its own"
}

test_newer_module()
{
	local options statistics='' want i

	options=$(attr 99 "$(le 4 1)")$(attr 3 "$(le 4 2048)")$(attr 6 "$(le 4 9)")
	options+=$(attr 18 "$(le 4 $((1 << 3 | 1 << 30)))")
	check_eq "an unknown option, rule and auto bit" "$(shown "$options")" \
		'min 2Kb adapt unknown(9) auto min'

	for i in 1 2 3 4 5 $((1 << 40)) 125000; do
		statistics+=$(le 8 "$i")
	done
	statistics+=$(le 4 999)$(le 4 20000000)$(le 4 6)$(le 4 2048)$(le 8 1514)
	statistics+=$(le 8 77)$(le 8 88)$(le 4 4096)$(le 4 0)$(le $((XSTATS_SIZE - 104)) 0)$(le 8 99)
	want='avg_queue 999b cur_max_p 0.02 drain_rate 1Mbit early_marks 1 forced_marks 2'
	want+=" spared $((1 << 40)) early_drops 3 forced_drops 4 overflow_drops 5"
	want+=' active_flows 6 memory 2Kb marked 3 early 7 pdrop 5 other 0'
	want+=' maxpacket 1514 ecn_mark 3 drop_overlimit 5 ack_drops 77 l4s_marks 88 memory_used 4Kb'
	check_eq "one more statistic" "$(shown '' "$statistics")" "$want"
}

test_flows_and_shaper_are_shown_as_they_are_typed()
{
	local options

	options=$(attr 19 "$(le 4 1)")$(attr 20 "$(le 4 4096)")$(attr 21 "$(le 8 $((5 * 10 ** 9)))")
	options+=$(attr 22 "$(le 4 -4)")$(attr 23 "$(le 4 64)")$(attr 24 "$(le 4 2)")
	check_eq "all given" "$(shown "$options")" 'flows buckets 4096 rate 40Gbit overhead -4 mpu 64 ptm'
	options=$(attr 19 "$(le 4 0)")$(attr 21 "$(le 8 0)")$(attr 22 "$(le 4 0)")$(attr 24 "$(le 4 0)")
	check_eq "none given" "$(shown "$options$(attr 18 "$(le 4 $((1 << 19 | 1 << 22)))")")" \
		'noflows norate overhead 0 noatm auto flows,overhead'
}

test_words_of_cake_are_shown_as_they_are_typed()
{
	local options='' pair

	for pair in 19:1 22:4 24:0 25:4194304 26:0 27:6 28:2 29:1 30:1 31:2 32:1 33:240 34:1; do
		options+=$(attr "${pair%:*}" "$(le 4 "${pair#*:}")")
	done
	check_eq "all given" "$(shown "$options")" "flows raw overhead 4 noatm dual-dsthost diffserv4 $(
		)nat wash ingress ack-filter-aggressive no-split-gso memlimit 4Mb fwmark 0xf0"
	check_eq "what goes without saying" \
		"$(shown "$(attr 19 "$(le 4 1)")$(attr 27 "$(le 4 0)")$(attr 34 "$(le 4 0)")")" flows
}

test_classes_are_shown_by_name_or_number()
{
	local class want

	class=$(le 8 1)$(le 8 2)$(le 8 3000)$(le 8 4)$(le 8 5)$(le 4 6)$(le 4 7)$(le 4 8)
	want='packets 1 bytes 2 total_wait 3ms marks 4 drops 5 backlog 6b mean_wait 7us peak_wait 8us'
	check_match "the statistics" \
		"$(shown '' "$(le 100 0)$(le 4 2)$class$(le 4 2)$class$(le 4 99)$(le $XSTATS_SIZE 0)")" \
		"memory_used 0b class 1 best_effort $want class 2 $want\$"
}

test_hosts_are_shown_by_address()
{
	local RTM_NEWTCLASS=40 rest want='diffserv_class 2 rate 8Mbit bytes 5000 backlog 2Kb'
	local type=$RTM_NEWTCLASS

	rest=$(attr 3 "$(le 4 1)")$(attr 4 "$(le 8 1000001)")$(attr 5 "$(le 8 5000)")
	rest+=$(attr 6 "$(le 4 2048)")
	check_eq IPv4 "$(shown "$(attr 2 '\xc0\x00\x02\x07')$rest")" "host 192.0.2.7 $want"
	check_eq IPv6 "$(shown "$(attr 2 "\\x20\\x01\\x0d\\xb8$(le 11 0)\\x07")$rest")" \
		"host 2001:db8::7 $want"
	check_eq "no address" "$(shown "$rest")" "host unknown $want"

	# An older tc has no JSON for classes, but a plugin that finds no writer goes by -j alone.
	sed 's/get_json_writer/get_json_absent/g' "$TC_LIB_DIR/q_ared.so" >"$tmp/q_ared.so"
	describe "$(attr 2 '\xc0\x00\x02\x07')$rest"
	check_match JSON "$(TC_LIB_DIR=$tmp tc -j monitor file "$tmp/message")" \
		',"host":"192.0.2.7","diffserv_class":2,"rate":1000001,"bytes":5000,"backlog":2048'
}

test_attributes_of_another_size_are_left_out()
{
	local options

	options=$(attr 2 "$(le 8 $((1 << 32 | 5)))")$(attr 3 "$(le 2 5)")$(attr 15 "$(le 4 500)")
	check_eq "the options" "$(shown "$options$(attr 4 "$(le 4 6)")")" 'max 6b'
}

test_names_of_red_are_shown_where_red_shows_them()
{
	describe "$(attr 6 "$(le 4 2)")$(attr 7 "$(le 4 20000000)")$(attr 10 "$(le 4 40000000)")"
	check_match "the text" "$(tc monitor file "$tmp/message")" \
		' adaptive adapt floyd max_p 0.02 wq 0.04 $'
	check_match "the details" "$(tc -d monitor file "$tmp/message")" \
		' adaptive adapt floyd probability 0.02 max_p 0.02 ewma 5 wq 0.04 $'
}

run_tests "$@"
