#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Options on their way from tc to the kernel and back, and what the kernel refuses.
# shellcheck disable=SC2154
# shellcheck source=selftests/lib.sh
source "$(dirname "$0")/lib.sh"
# shellcheck source=selftests/lib/stress.sh
source "$root/selftests/lib/stress.sh"

# OPTIONS | what the JSON must then hold
VALID=(
	' | "adapt":"auto" "alpha":3, "beta":2, "ecn":true "gentle":true "harddrop":false'
	'limit 96000 min 20000 max 80000 max_p 0.02 alpha 3 beta 2 |
		"limit":96000, "min":20000, "max":80000, "max_p":0.02, "adapt":"feng"'
	'beta 1.000001 | "beta":1.000001, "adapt":"feng"'
	'alpha 99.999999 adapt feng | "alpha":99.999999, "adapt":"feng"'
	'max_p 0.1 | "adapt":"off" "flows":false "gentle":true ["limit","min","max","adapt","wq",'
	'min 5p max 15p limit 100P | "min":7500, "max":22500, "limit":150000, "max_packets":15,'
	'min 0p max 9k max 1p avpkt 500 limit 2p limit 9000 | "min":0, "max":500, "limit":9000,'
	'max 1000000p avpkt 64k | "max":2147483647, "max_packets":1000000,'
	'max_p 0.1 dual-srchost | "flows":true "isolation":"dual-srchost" "adapt":"off"'
	'ack-filter alpha 4 min 5p | "flows":true "adapt":"feng"'
	'limit 2147483647 min 0 max 1048577 | "limit":2147483647, "min":0, "max":1048577,'
	'limit 1.5m min 8kbit max 64KiB | "limit":1572864, "min":1024, "max":65536,'
	'target 1.001ms wq 0.0000001 | "target":1001, "wq":0.0000001,'
	'target 10s adapt off max_p 0.123456789 | "target":10000000, "max_p":0.123456789,'
	'adapt feng max_p 1e-9 wq 25% | "max_p":0.000000001, "wq":0.25,'
	'bandwidth 10tbit avpkt 64k | "bandwidth":1250000000000, "avpkt":65536,'
	'bandwidth 1000008bit norate | "bandwidth":125001,'
	'bandwidth 2MBps norate | "bandwidth":2000000,'
	'noecn nogentle harddrop | "ecn":false "gentle":false "harddrop":true'
	'adapt off gentle nodrop | "gentle":true "nodrop":true'
	'flows buckets 64 rate 9500kbit overhead -4 mpu 64 atm |
		"flows":true "buckets":64, "rate":1187500, "overhead":-4, "mpu":64, "atm":"atm"'
	'noflows rate 1tbit overhead 0 ptm | "flows":false "rate":125000000000, "atm":"ptm"'
	'ewma 9 adaptive | "wq":0.001953125, "ewma":9, "adaptive":true'
	'dual-dsthost diffserv4 nat wash ingress ack-filter-aggressive no-split-gso |
		"isolation":"dual-dsthost" "diffserv":"diffserv4" "nat":true "wash":true "ingress":true
		"ack_filter":"ack-filter-aggressive" "split_gso":false'
	'split-gso | "isolation":"flows" "diffserv":"besteffort" "nat":false "wash":false "raw":false
		"ingress":false "ack_filter":"no-ack-filter" "fwmark":0, "diffserv","memlimit"]'
	'nat fwmark 0xffffffff | "isolation":"triple-isolate" "diffserv":"diffserv3" "fwmark":4294967295,'
	'hosts flows fwmark 010 diffserv8 | "isolation":"flows" "diffserv":"diffserv8" "fwmark":8,'
	'memlimit 4294967295 raw ether-vlan | "memlimit":4294967295, "raw":true "overhead":4,'
	'limit 2m memlimit 1 memlimit 0 interplanetary | "memlimit":8388608, "target":10000000,'
	'rate 1mbit unlimited rtt 1us | "rate":0, "target":1,'
	'noflows wash ingress memlimit 1m | "flows":false "wash":true "ingress":true "memlimit":1048576,'
	'min 5000 min auto max auto max 9000 | "max":9000, ["limit","min","max_p",'
)

# What people give to red, including sets that red itself refuses.
FROM_RED=(
	'limit 500000 min 40000 max 120000 avpkt 1000 burst 70 ecn adaptive bandwidth 20Mbit |
		"limit":500000, "min":40000, "max":120000, "avpkt":1000, "burst":70,
		"adapt":"floyd" "bandwidth":2500000,'
	'ecn harddrop limit 2M avpkt 1500 min 200K max 600K |
		"limit":2097152, "min":204800, "max":614400, "harddrop":true'
	'ecn nodrop limit 2M avpkt 1500 min 200K max 600K | "nodrop":true "ecn":true'
	'limit 900000 min 20000 max 25000 avpkt 1500 burst 20 bandwidth 5.000000mbit probability 1 |
		"max_p":1, "bandwidth":625000,'
	'limit 200000 min 45000 max 45001 avpkt 1500 burst 31 probability 1.0 bandwidth 1000Mbit |
		"min":45000, "max":45001, "max_p":1,'
	'limit 200000 min 45000 max 45000 avpkt 1500 burst 31 probability 1.0 |
		"min":45000, "max":45000, "max_p":1,'
	'limit 80KB min 20KB max 60KB burst 30 avpkt 1000 probability 0.3 |
		"limit":81920, "min":20480, "max":61440, "max_p":0.3,'
	'limit 9000 avpkt 1500 | "limit":9000,'
	'limit 900000 min 50000 max 90000 avpkt 1000 burst 10 | "burst":10,'
	'limit 200000000 avpkt 1500 | "limit":200000000,'
	'limit 2M bandwidth 400gbit | "bandwidth":50000000000,'
)

# make_devices N: dummies d0, d1 and so on, in $ns.
make_devices()
{
	local i commands=''

	need_module dummy sch_ared
	ns_add ns
	for ((i = 0; i < $1; i++)); do
		commands+="link add d$i type dummy"$'\n'
	done
	ip -n "$ns" -batch - <<<"$commands"
}

# Runs lines of tc, which must succeed in silence.
silently()
{
	local output

	output=$(printf '%s\n' "$@" | tc -n "$ns" -batch - 2>&1) || fail "$output"
	check_eq "tc's output" "$output" ''
}

# Sets $text[i] and $json[i] to the options of device d<i>, for N devices.
read_options()
{
	local i commands=''

	for ((i = 0; i < $1; i++)); do
		commands+="qdisc show dev d$i"$'\n'
	done
	mapfile -t text < <(tc -n "$ns" -d -batch - <<<"$commands")
	mapfile -t json < <(tc -n "$ns" -j -batch - <<<"$commands")
	text=("${text[@]#* refcnt ? }")
	json=("${json[@]#*\"options\":}")
	check_eq "the number of qdiscs" "${#text[@]} ${#json[@]}" "$1 $1"
}

check_sets()
{
	local sets=("$@") i want commands=() first

	make_devices $#
	for i in "${!sets[@]}"; do
		commands+=("qdisc add dev d$i root ared ${sets[i]%|*}")
	done
	silently "${commands[@]}"
	read_options $#
	set -f
	for i in "${!sets[@]}"; do
		for want in ${sets[i]#*|}; do
			[[ ${json[i]} == *"$want"* ]] || fail "no $want for ${sets[i]%|*}: ${json[i]}"
		done
	done

	# Typed back into a new qdisc, and over one that differs in every way.
	first=("${json[@]}")
	for before in '' 'limit 7m min 6p max 6m max_p 0.7 alpha 7 beta 7 burst 7 avpkt 7
		bandwidth 7gbit harddrop nodrop gentle flows buckets 77 rate 7mbit raw overhead 7 mpu 7 ptm
		srchost precedence nat wash ingress ack-filter no-split-gso memlimit 7m fwmark 7'; do
		commands=()
		for i in "${!sets[@]}"; do
			commands+=("qdisc del dev d$i root")
			[[ -z $before ]] || commands+=("qdisc add dev d$i root ared ${before//$'\n'/}")
			commands+=("qdisc replace dev d$i root ared ${text[i]}")
		done
		silently "${commands[@]}"
		read_options $#
		for i in "${!sets[@]}"; do
			check_eq "'${text[i]}' typed back" "${json[i]}" "${first[i]}"
		done
	done
}

test_values_are_exact_and_can_be_typed_back()
{
	check_sets "${VALID[@]}"
}

test_options_of_red_work_in_silence()
{
	check_sets "${FROM_RED[@]}"
}

# Between them they have every word of cake's but autorate-ingress.
FROM_CAKE=(
	'' 'bandwidth 19mbit diffserv4 nat dual-dsthost ingress wash docsis'
	'bandwidth 950kbit diffserv nat dual-srchost ack-filter pppoe-ptm ether-vlan ether-vlan'
	'unlimited besteffort flowblind datacentre conservative ether-vlan'
	'bandwidth 0 diffserv8 srchost lan ethernet no-split-gso fwmark 0xff00'
	'precedence dsthost metro ptm ethernet memlimit 3m ack-filter-aggressive'
	'hosts regional pppoa-vcmux pppoa-llc mpu 96 via-ethernet'
	'flows internet pppoe-vcmux noatm' 'oceanic pppoe-llcsnap overhead -4'
	'satellite overhead 10 ipoa-vcmux docsis' 'interplanetary ipoa-llcsnap raw'
	'rtt 55ms raw bridged-vcmux' 'ethernet conservative bridged-llcsnap' 'atm bridged-ptm'
	'nat nonat wash nowash ingress egress ack-filter no-ack-filter no-split-gso split-gso raw mpu 1'
)

test_lines_for_cake_mean_the_same()
{
	local n=${#FROM_CAKE[@]} i commands=() cake key want
	local -A filters=([disabled]=no-ack-filter [enabled]=ack-filter
		[aggressive]=ack-filter-aggressive)

	need_module sch_cake
	make_devices $((2 * n))
	for i in "${!FROM_CAKE[@]}"; do
		commands+=("qdisc add dev d$i root ared diffserv3 triple-isolate internet ${FROM_CAKE[i]/bandwidth/rate}"
			"qdisc add dev d$((n + i)) root cake ${FROM_CAKE[i]}")
	done
	silently "${commands[@]}"
	read_options $((2 * n))
	for i in "${!FROM_CAKE[@]}"; do
		# cake leaves out what is not set.
		cake=${json[n + i]/\"unlimited\"/0},'"atm":"noatm","mpu":0'
		for key in bandwidth:rate flowmode:isolation diffserv nat wash ingress split_gso atm \
			overhead mpu; do
			check_eq "$key of '${FROM_CAKE[i]}'" "$(json_get "${json[i]}" "${key#*:}")" \
				"$(json_get "$cake" "${key%:*}")"
		done
		check_eq "ack-filter" "$(json_get "${json[i]}" ack_filter)" \
			"${filters[$(json_get "$cake" ack-filter)]}"
		check_eq fwmark "$(json_get "${json[i]}" fwmark)" $(($(json_get "$cake" fwmark)))
		want=$(($(json_get "$cake" rtt) / 20))
		check_eq target "$(json_get "${json[i]}" target)" $((want < 10 ** 7 ? want : 10 ** 7))
		[[ $cake != *memlimit* ]] ||
			check_eq memlimit "$(json_get "${json[i]}" memlimit)" "$(json_get "$cake" memlimit)"
		# To cake, a line that says nothing of overhead is raw too.
		want=$(json_get "${json[i]}" raw)
		[[ ${json[i]} != *'"auto":'*'"overhead"'* ]] || want=true
		check_eq "raw of '${FROM_CAKE[i]}'" "$want" "$(json_get "$cake" raw)"
	done
}

# changed WORDS KEY...: the values of d0 after that change.
changed()
{
	local key

	silently "qdisc change dev d0 root ared $1"
	read_options 1
	for key in "${@:2}"; do
		json_get "${json[0]}" "$key"
	done | xargs
}

test_words_that_imply_others()
{
	make_devices 1
	silently 'qdisc add dev d0 root ared dual-srchost raw'
	check_eq "after another word" "$(changed wash isolation raw)" 'dual-srchost true'
	check_eq "after flows" "$(changed flows isolation)" flows
	tc -n "$ns" qdisc change dev d0 root ared nat 2>/dev/null
	check_eq "after nat, with flows given" "$(changed '' isolation)" flows
	check_eq "with flows handed back" "$(changed 'auto flows' isolation)" triple-isolate
	check_eq "after an overhead" "$(changed 'overhead 8' raw overhead)" 'false 8'
	check_eq "after fwmark" "$(changed 'fwmark 3' diffserv)" diffserv3
	check_eq "without it" "$(changed 'fwmark 0' diffserv)" besteffort
}

test_words_without_effect_get_a_warning()
{
	local words answer

	make_devices 1
	for words in 'nat '{flows,flowblind} 'fwmark 1 besteffort' 'bandwidth 10mbit nat' \
		'max '{64,1513}; do
		# shellcheck disable=SC2086
		answer=$(tc -n "$ns" qdisc add dev d0 root ared $words 2>&1) || fail "$words: $answer"
		check_match "the answer to $words" "$answer" '^Warning: .*ared: '
		silently 'qdisc del dev d0 root'
	done
}

test_change_alters_only_what_it_names()
{
	local all='limit 90000 min 10000 max 40000 adapt off max_p 0.1 wq 0.01 avpkt 900'
	local changes=(
		'limit 91000|"limit":90000|"limit":91000' 'min 0|"min":10000|"min":0'
		'max 41000|"max":40000|"max":41000' 'max_p 0.5|"max_p":0.1|"max_p":0.5'
		'adaptive|"off"|"floyd"' 'wq 1|"wq":0.01|"wq":1' 'avpkt 1|"avpkt":900|"avpkt":1'
		'bandwidth 16kbit norate|"bandwidth":1000|"bandwidth":2000'
		'nogentle|"gentle":true|"gentle":false' 'noharddrop|"harddrop":true|"harddrop":false'
		'drop|"nodrop":true|"nodrop":false' 'nonodrop|"nodrop":true|"nodrop":false' '||'
	)
	local n=${#changes[@]} i commands=() words old new

	make_devices $((n + 1))
	for ((i = 0; i <= n; i++)); do
		commands+=("qdisc add dev d$i root ared $all bandwidth 8kbit gentle harddrop nodrop")
		((i == n)) || commands+=("qdisc change dev d$i root ared ${changes[i]%%|*}")
	done
	silently "${commands[@]}"
	read_options $((n + 1))
	# red's names only mirror others.
	json=("${json[@]/\"adaptive\":*\"auto\"/\"auto\"}")
	for ((i = 0; i < n; i++)); do
		IFS='|' read -r words old new <<<"${changes[i]}"
		check_match "the qdisc before '$words'" "${json[n]}" ".*$old"
		check_eq "the qdisc after '$words'" "${json[i]}" "${json[n]/"$old"/"$new"}"
	done
}

test_auto_hands_values_back()
{
	make_devices 2
	silently 'qdisc add dev d0 root ared' \
		'qdisc add dev d1 root ared hosts diffserv8 no-split-gso memlimit 1m' \
		'qdisc change dev d1 root ared limit 99p min 1k max 2k max_p 1 burst 9 nogentle avpkt 9' \
		'qdisc change dev d1 root ared bandwidth 1mbit norate alpha 5 beta 5' \
		'qdisc change dev d1 root ared auto isolation,diffserv,split-gso,memlimit,adapt,alpha,beta' \
		'qdisc change dev d1 root ared limit auto auto min,max,max_p,wq,gentle,bandwidth,avpkt'
	read_options 2
	check_eq "the qdisc" "${json[1]}" "${json[0]}"
}

test_statistics_agree_in_text_and_json()
{
	local text json key pattern

	dumbbell 2mbit 10 ared limit 30000 min 3000 max 9000 adapt off max_p 0.25
	"$bin/flowgen" --from "$snd" --to "$rcv" --time 2 n=8,cc=reno >/dev/null
	# Until the last packet has gone.
	sleep 1
	text=$(tc -n "$rtr" -s qdisc show dev to_rcv handle 10:)
	json=$(tc -n "$rtr" -s -j qdisc show dev to_rcv handle 10:)
	for key in cur_max_p {early,forced}_{marks,drops} overflow_drops spared ack_drops l4s_marks; do
		pattern=" $key $(json_get "$json" "$key")([^0-9]|$)"
		check_match "the text" "$text" "$pattern"
	done
	check_eq cur_max_p "$(json_get "$json" cur_max_p)" 0.25
	check_range early_marks "$(json_get "$json" early_marks)" 1 1000
	check_range avg_queue "$(json_get "$json" avg_queue)" 0 30000
	check_range drain_rate "$(json_get "$json" drain_rate)" 200000 300000
	text=$(tc -n "$rtr" -oneline -s qdisc show dev to_rcv handle 10:)
	check_match "the text under -oneline" "$text" $'^[^\n]* overflow_drops [^\n]*$'
}

test_max_p_is_the_same_in_options_and_statistics()
{
	local json show

	dumbbell 2mbit 10 ared noflows
	show=(tc -n "$rtr" -s -j qdisc show dev to_rcv handle 10:)
	check_eq "cur_max_p at first" "$(json_get "$("${show[@]}")" cur_max_p)" 0.02
	"$bin/flowgen" --from "$snd" --to "$rcv" --time 3 n=20,cc=reno >/dev/null
	sleep 3
	json=$("${show[@]}")
	check_range "max_p over cur_max_p after idling" \
		"$(calc "$(json_get "$json" max_p) / $(json_get "$json" cur_max_p)")" 0.9 1.1
}

# TYPE:BYTES:VALUE, which the plugin would never send | the kernel's answer
OUT_OF_RANGE=(
	'2:4:0|limit .* 1 to 2147483647' '2:4:2147483648|limit .* 1 to 2147483647'
	'3:4:2147483648|min .* 0 to 2147483647'
	'4:4:0|max .* 1 to 2147483647' '4:4:4294967295|max .* 1 to 2147483647'
	'5:4:0|target .* 1us to 10s' '5:4:10000001|target .* 1us to 10s'
	'6:4:4|adapt .* auto, feng, floyd or off'
	'7:4:0|max_p .* 0.000000001 to 1' '7:4:1000000001|max_p .* to 1'
	'8:4:999999|alpha .* 1 to 100' '8:4:100000001|alpha .* 1 to 100'
	'9:4:0|beta .* 1 to 100' '9:4:100000001|beta .* 1 to 100'
	'10:4:99|wq .* 0.0000001 to 1' '10:4:1000000001|wq .* to 1'
	'11:4:2|ecn .* 0 or 1' '12:4:2|gentle .* 0 or 1'
	'13:4:2|harddrop .* 0 or 1' '14:4:2|nodrop .* 0 or 1'
	'15:8:124|bandwidth .* 1kbit to 10Tbit' '15:8:1250000000001|bandwidth .* to 10Tbit'
	'16:4:0|avpkt .* 1 to 65536' '16:4:65537|avpkt .* 1 to 65536'
	'17:4:0|burst .* 1 to 10000000' '17:4:10000001|burst .* 1 to 10000000'
	'18:4:32|auto .* cannot be derived'
	'19:4:2|flows .* 0 or 1' '20:4:15|buckets .* 16 to 1048576' '20:4:1048577|buckets .* to 1048576'
	'21:8:999|rate .* 8kbit to 1Tbit' '21:8:125000000001|rate .* to 1Tbit'
	'22:4:257|overhead .* -64 to 256' '22:4:4294967231|overhead .* -64 to 256'
	'23:4:257|mpu .* 0 to 256' '24:4:3|framing .* noatm, atm or ptm'
	'25:4:0|memlimit must be' '26:4:2|split_gso must be' '27:4:8|isolation must be'
	'28:4:5|diffserv must be' '29:4:2|nat must be' '30:4:2|wash must be' '31:4:3|ack_filter must be'
	'32:4:2|ingress must be' '34:4:2|raw must be'
	'40:4:0|limit_packets .* 1 to 1000000' '42:4:1000001|max_packets .* 1 to 1000000'
	'2:2:1|[Aa]ttribute' '15:4:1000|[Aa]ttribute' '999:4:1|Unknown attribute'
)

test_kernel_names_the_parameter_and_its_range()
{
	local request answers i before

	make_devices 2
	silently 'qdisc add dev d1 root ared'
	before=$(tc -n "$ns" -j qdisc show)
	for request in 'add d0' 'change d1'; do
		# shellcheck disable=SC2086
		mapfile -t answers < <(in_ns "$ns" "$bin/rawqdisc" $request "${OUT_OF_RANGE[@]%|*}")
		for i in "${!OUT_OF_RANGE[@]}"; do
			check_match "$request ${OUT_OF_RANGE[i]%|*}" "${answers[i]}" "${OUT_OF_RANGE[i]#*|}"
		done
	done
	check_eq "the qdiscs" "$(tc -n "$ns" -j qdisc show)" "$before"
	check_eq "a good value" "$(in_ns "$ns" "$bin/rawqdisc" change d1 2:4:5000)" ok
}

test_refused_change_changes_nothing()
{
	local change=(tc -n '' qdisc change dev d0 root ared max_p 0.9 alpha 9 harddrop) before

	make_devices 1
	change[2]=$ns
	silently 'qdisc add dev d0 root ared limit 90000 min 10000 max 40000 nodrop'
	before=$(tc -n "$ns" -j qdisc show)
	check_refused 'min .*above max' "${change[@]}" min 40001
	check_refused 'min .*above max' "${change[@]}" max 9999
	check_refused 'nodrop needs ecn' "${change[@]}" noecn
	check_refused 'has a comma' "${change[@]}" wq 0,5
	check_eq "the qdisc" "$(tc -n "$ns" -j qdisc show)" "$before"
}

# WORDS | WORDS that cannot hold beside them | the answer
CLASHES=(
	'noflows|dual-srchost|dual-srchost .* noflows' 'noflows|diffserv4|diffserv4 .* noflows'
	'noflows|nat|nat .* noflows' 'noflows|fwmark 1|fwmark .* noflows'
	'noflows|ack-filter-aggressive|ack-filter .* noflows'
	'adaptive|alpha 4|alpha .* adapt floyd' 'adapt off|beta 3|beta .* adapt off'
	'max 30k|target 5ms|target .* max' 'max 15p|internet|rtt.* max'
	'min 5p|max 7000|min .* max' 'min 16p|max 15p|min .* max' 'noecn|nodrop|nodrop .* noecn'
)

# shellcheck disable=SC2086
test_words_that_cannot_both_hold_are_refused_in_any_order()
{
	local clash a b answer order tc

	make_devices 1
	tc=(tc -n "$ns" qdisc replace dev d0 root ared)
	for clash in "${CLASHES[@]}"; do
		IFS='|' read -r a b answer <<<"$clash"
		for order in "$a|$b" "$b|$a"; do
			check_refused "^Error: ared: .*$answer" "${tc[@]}" ${order/|/ }
			"${tc[@]}" ${order%|*}
			check_refused "^Error: ared: .*$answer" "${tc[@]}" ${order#*|}
			silently 'qdisc del dev d0 root'
		done
	done
	check_refused 'alpha .* adapt floyd' "${tc[@]}" adapt floyd alpha 3 beta 2
	check_refused 'alpha .* adapt auto' "${tc[@]}" adapt auto alpha 4
	check_refused 'shared .* norate' "${tc[@]}" norate shared
	check_refused 'shared .* rate 0' "${tc[@]}" rate 0 shared wash
	check_refused 'max is in bytes.* 15p' "${tc[@]}" min 5 max 15
	check_refused 'max is in bytes.* 15p' "${tc[@]}" limit 1000 avpkt 1000 max 63
}

test_a_line_that_was_shown_before_still_types_back()
{
	make_devices 1
	silently 'qdisc add dev d0 root ared'
	check_eq "the rule" "$(changed 'limit 150000b min 5000b max 20000b target 4ms adaptive \
		adapt floyd max_p 0.02 alpha 3 beta 2 wq 0.00012 auto limit,wq' adapt)" floyd
}

# tools/wordcheck/main.c lists the properties.
test_no_word_cancels_another()
{
	local rounds counts

	rounds=$(effort 150 3000)
	make_devices 2
	counts=$(in_ns "$ns" "$bin/wordcheck" d0 d1 "$rounds")
	note "taken and refused: $counts"
	check_range "the changes refused" "${counts#* }" "$rounds" $((${counts% *} / 4))
}

run_tests "$@"
