#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# What a script that was written for red relies on, tried on both qdiscs.
# shellcheck disable=SC2154
# shellcheck source=selftests/lib.sh
source "$(dirname "$0")/lib.sh"

# Lines that red takes and that ared's own rules would not | what ared's JSON must hold
LOOSE=(
	'limit 100k avpkt 1000 adaptative | "adaptive":true'
	'limit 0x20000 avpkt 0x400 min 0x1000 max 0x4000 burst 0x10 |
		"limit":131072, "avpkt":1024, "min":4096, "max":16384, "burst":16,'
	'limit 100k avpkt 1000 max 0 burst 0 bandwidth 0 | "auto":["min","max", "bandwidth"'
	'limit 100k avpkt 1000 min 0.2 max 30000 | "auto":["min","max_p",'
	'limit 150000 min 60000 max 180000 avpkt 500 burst 200 | "limit":150000, "max":180000,'
	'limit 50000 min 60000 avpkt 1000 | "limit":50000, "min":60000,'
	'limit 3g avpkt 1000 min 30k max 90k burst 55 | "limit":2147483647,'
	'limit 8m avpkt 100000 min 300k max 900k | "avpkt":65536,'
	'limit 100k avpkt 100 min 600 max 1800 bandwidth 800bit | "bandwidth":125,'
	'limit 100k avpkt 1000 probability 20 | "probability":1,'
	'limit 100k avpkt 1000 probability 0.25, | "probability":0.25,'
	'limit 100k avpkt 1000 min 9k max 9k burst 10 probability 0 | "probability":0.000000001,'
)

test_every_line_that_red_takes_works_in_silence()
{
	local line words json want

	need_module dummy sch_red sch_ared
	ns_add ns
	ip -n "$ns" link add d0 type dummy
	set -f
	for line in "${LOOSE[@]}"; do
		read -ra words <<<"${line%|*}"
		tc -n "$ns" qdisc replace dev d0 root red "${words[@]}" 2>"$tmp/log" ||
			fail "red refuses ${words[*]}: $(<"$tmp/log")"
		check_eq "the answer to ${words[*]}" \
			"$(tc -n "$ns" qdisc replace dev d0 root ared "${words[@]}" 2>&1 || echo refused)" ''
		json=$(tc -n "$ns" -j qdisc show dev d0)
		for want in ${line#*|}; do
			[[ $json == *"$want"* ]] || fail "no $want for ${words[*]}: $json"
		done
	done
}

test_bandwidth_may_be_a_share_of_the_link()
{
	need_module veth sch_ared
	ns_add ns
	ip -n "$ns" link add v0 up type veth peer name v1
	tc -n "$ns" qdisc add dev v0 root ared limit 1m avpkt 1000 bandwidth 2.5%
	check_match "2.5 % of a veth's 10 Gbit/s" "$(tc -n "$ns" qdisc show dev v0)" ' bandwidth 250Mbit '
	check_refused 'no share of a known link speed' tc -n "$ns" qdisc add dev lo root ared bandwidth 5%
}

# overload ECT QDISC...: twice the link's rate for two seconds; sets $json, $text and $ce.
overload()
{
	need_module "sch_$2"
	dumbbell 2mbit 1 "${@:2}"
	"$bin/flowgen" --from "$snd" --to "$rcv" --time 2 "type=udp,rate=4mbit,size=958,ect=$1" >/dev/null
	sleep 2.5
	json=$(tc -n "$rtr" -s -d -j qdisc show dev to_rcv handle 10:)
	text=$(tc -n "$rtr" -s qdisc show dev to_rcv handle 10:)
	ce=$(counted_by "$rcv" IpExtInCEPkts)
}

# same_as_red ECT RED-OPTIONS ARED'S-ADDITIONS
same_as_red()
{
	local line='min 10000 max 30000 avpkt 1000 burst 16 bandwidth 2mbit' red key want

	# shellcheck disable=SC2086
	overload "$1" red $line $2
	red=$json
	# shellcheck disable=SC2086
	overload "$1" ared $line $2 $3
	for key in marked early pdrop other; do
		want=$(json_get "$red" "$key")
		check_range "$key, which is $want for red," "$(json_get "$json" "$key")" \
			$((want * 9 / 10 - 5)) $((want * 11 / 10 + 5))
		check_match "the text" "$text" " $key $(json_get "$json" "$key")[[:space:]]"
	done
	check_eq ewma "$(json_get "$json" ewma)" "$(json_get "$red" ewma)"
	check_eq "adaptive and probability" "$(json_get "$json" adaptive) $(json_get "$json" probability)" \
		'false 0.02'
}

test_counters_of_drops_mean_what_they_mean_for_red()
{
	same_as_red 0 'limit 60000' 'adapt off noecn'
	check_range early "$(json_get "$json" early)" 300 600
}

test_counters_of_marks_mean_what_they_mean_for_red()
{
	same_as_red 1 'limit 600000 ecn' 'adapt off'
	check_range "packets that arrived with CE" "$ce" 300 "$(json_get "$json" marked)"
	check_match "what flent looks for" "$text" \
		"maxpacket 1000 ecn_mark $(json_get "$json" marked) drop_overlimit 0"
}

test_counters_of_overflow_mean_what_they_mean_for_red()
{
	same_as_red 0 'limit 30000 min 30000 burst 31' 'adapt off noecn'
	check_range pdrop "$(json_get "$json" pdrop)" 300 600
}

# peak QDISC...: the longest queue under a flood of twice the link's rate.
peak()
{
	need_module "sch_$1"
	dumbbell 2mbit 1 "$1" limit 200k avpkt 1000 bandwidth 2mbit "${@:2}"
	json=$("$bin/flowgen" --from "$snd" --to "$rcv" --time 2 --queue "$rtr,to_rcv,10:,2mbit" \
		type=udp,rate=4mbit,size=958)
	peak=$(json_get "$json" queue_p99_ms)
}

# As the admin's guide says to get it.
test_what_adaptive_red_really_does_is_adapt_off()
{
	local red copied

	peak red adaptive
	red=$peak
	read -ra copied < <(tc -n "$rtr" -d qdisc show dev to_rcv handle 10: |
		grep -oE '(min|max|ewma) [^ ]+' | xargs)
	peak ared "${copied[@]}" adapt off noecn
	check_range "the peak over red's" "$(calc "$peak / $red")" 0.9 1.1
}

# A tc that exports nothing, as OpenWrt's nearly does, is played by a plugin that
# asks for other names.
test_output_is_the_same_without_the_symbols_of_tc()
{
	local flags

	need_module dummy sch_ared
	ns_add ns
	ip -n "$ns" link add d0 type dummy
	sed 's/get_json_writer/get_json_absent/g; s/jsonw_/absent/g; s/show_details/show_nothing/g
		s/\x00oneline\x00/\x00offline\x00/g' "$TC_LIB_DIR/q_ared.so" >"$tmp/q_ared.so"
	TC_LIB_DIR=$tmp tc -n "$ns" qdisc add dev d0 root ared limit 1m adaptive
	for flags in -s '-s -d' '-s -oneline' -j '-stats -json'; do
		# shellcheck disable=SC2086
		check_eq "tc $flags" "$(TC_LIB_DIR=$tmp tc -n "$ns" $flags qdisc show)" \
			"$(tc -n "$ns" $flags qdisc show)"
	done
}

needs_exact_time
run_tests "$@"
