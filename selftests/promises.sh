#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# What was written against earlier releases keeps working. host/promises.sh
# has the part that needs no kernel.
# shellcheck disable=SC2154
# shellcheck source=selftests/lib.sh
source "$(dirname "$0")/lib.sh"

old=$root/selftests/1.0.0

# Between them they have every word that 1.0.0 took. The last is a line that it printed.
LINES=(
	'limit 96000 min 20000 max 80000 max_p 0.02 alpha 3 beta 2'
	'limit 1m min 30k max 30k wq 1 adapt off'
	'target 1ms limit 1m adapt auto'
	'limit 400000 min 0 max 90000 avpkt 1000 burst 055 bandwidth 10mbit adaptive noecn'
	'adapt feng probability 2% nogentle harddrop nodrop ecn'
	'adapt floyd gentle noharddrop nonodrop min 5000 min auto'
	'limit 800000b min 25000b max 100000b target 4ms adapt auto max_p 0.02 alpha 3 beta 2 wq 0.06
		ecn gentle noharddrop drop bandwidth 100Mbit avpkt 1500b
		auto limit,min,max,max_p,wq,gentle,bandwidth,avpkt'
)

# MODULE PARAMETER=VALUE...: each end of each range.
PARAMETERS=(
	'subtcp increase=bandwidth increase=scaled increase=halving increase=fair bandwidth_percent=0.001
		bandwidth_percent=100 scaled_increase=0.001 scaled_increase=1000'
	'ecnab alpha=0.001 alpha=1 beta=0.1 beta=0.999'
	'lildh alpha=0.01 alpha=16 beta=0.1 beta=16 eta=0 eta=16 history=0 history=1'
	'vegas_afr alpha=0.1 alpha=1000 beta=0.1 beta=1000 gamma=0.1 gamma=1000 afr=0 afr=1 vegas=0 vegas=1'
)

old_tc()
{
	[[ -f $bin/1.0.0/q_ared.so ]] || skip "run make tools first"
	TC_LIB_DIR=$bin/1.0.0 tc -n "$ns" "$@"
}

a_device()
{
	need_module dummy sch_ared
	ns_add ns
	ip -n "$ns" link add d0 type dummy
}

test_option_lines_mean_what_they_meant()
{
	local line plugin shown

	a_device
	check_refused 'Plugin version 1\.0\.0' old_tc qdisc add ared help
	for line in "${LINES[@]}"; do
		shown=()
		for plugin in old_tc "tc -n $ns"; do
			# shellcheck disable=SC2086
			check_eq "the answer to $line" "$($plugin qdisc add dev d0 root handle 1: ared $line 2>&1)" ''
			shown+=("$(tc -n "$ns" -j qdisc show dev d0)")
			tc -n "$ns" qdisc del dev d0 root
		done
		check_eq "$line" "${shown[1]}" "${shown[0]}"
	done
}

test_json_keeps_its_keys_and_their_types()
{
	# shellcheck disable=SC2016
	local shape='[paths as $p | [($p | map(strings)), (getpath($p) | type)]] | unique[]'

	need_cmd jq
	a_device
	tc -n "$ns" qdisc add dev d0 root handle 1: ared burst 9
	tc -n "$ns" -s -j qdisc show dev d0 >"$tmp/now.json"
	jq -c "$shape" "$old/tc.json" >"$tmp/then"
	jq -c "$shape" "$tmp/now.json" >"$tmp/now"
	check_range "the keys of 1.0.0" "$(wc -l <"$tmp/then")" 35 45
	jq -c "$shape" "$root"/selftests/1.[12].0/tc.json >>"$tmp/then"
	check_eq "those that are lost" "$(grep -vxFf "$tmp/now" "$tmp/then" || :)" ''
}

test_old_plugin_drives_the_new_module()
{
	local line json key

	dumbbell 2mbit 10
	need_module sch_ared
	ns=$rtr
	old_tc qdisc add dev to_rcv parent 1:1 handle 10: ared limit 90000
	"$bin/flowgen" --from "$snd" --to "$rcv" --time 2 n=4,cc=reno >/dev/null
	sleep 1
	json=$(old_tc -s -j qdisc show dev to_rcv handle 10:)
	check_range early_marks "$(json_get "$json" early_marks)" 1 400
	for key in limit {early,forced}_{marks,drops} overflow_drops spared drain_rate; do
		check_eq "$key" "$(json_get "$json" "$key")" \
			"$(json_get "$(tc -n "$ns" -s -j qdisc show dev to_rcv handle 10:)" "$key")"
	done

	# What it prints types back in, and leaves alone what it does not know.
	tc -n "$ns" qdisc change dev to_rcv handle 10: ared rate 1mbit overhead -4
	read -ra line < <(old_tc qdisc show dev to_rcv handle 10:)
	old_tc qdisc change dev to_rcv handle 10: ared "${line[@]:5}"
	check_match "the qdisc" "$(tc -n "$ns" qdisc show dev to_rcv handle 10:)" \
		' limit 90000b .* flows .* rate 1Mbit overhead -4 '
}

test_parameters_take_their_values()
{
	local entry words pair

	for entry in "${PARAMETERS[@]}"; do
		read -ra words <<<"${entry//$'\n'/ }"
		for pair in "${words[@]:1}"; do
			set_param "tcp_${words[0]}" "${pair%=*}" "${pair#*=}"
			check_eq "${words[0]}'s ${pair%=*}" \
				"$(<"/sys/module/tcp_${words[0]}/parameters/${pair%=*}")" "${pair#*=}"
		done
	done
}

test_a_recording_goes_on_in_its_own_columns()
{
	local watch=("$root/check/ared-check" --watch --interval 0.01 --count 1 --csv) rows release

	a_device
	tc -n "$ns" qdisc add dev d0 root handle 1: ared limit 77777
	for release in "$root"/selftests/1.*; do
		cp "$release/recording.csv" "$tmp"
		in_ns "$ns" "${watch[@]}" "$tmp/recording.csv" >/dev/null
		check_eq "the old rows" "$(head -n 3 "$tmp/recording.csv")" "$(<"$release/recording.csv")"
		mapfile -t rows <"$tmp/recording.csv"
		check_eq "the commas of the new row" "${rows[3]//[^,]/}" "${rows[0]//[^,]/}"
		check_eq "its limit" "$(cut -d, -f9 <<<"${rows[3]}")" 77777
		check_match "a new recording" "$(in_ns "$ns" "${watch[@]}" -)" "^${rows[0]},[a-z]"
	done
}

test_metrics_keep_their_names_and_labels()
{
	a_device
	tc -n "$ns" qdisc add dev d0 root handle 1: ared
	in_ns "$ns" "$root/check/ared-check" --metrics |
		sed 's/ .*//; s/,direction="upload"//' >"$tmp/now"
	check_eq "those that are lost" \
		"$(cut -d' ' -f1 "$root"/selftests/1.*/metrics.prom | grep -vxFf "$tmp/now" || :)" ''
}

run_tests "$@"
