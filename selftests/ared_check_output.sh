#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# ared-check --watch and --metrics, against the traffic that they report on.
# shellcheck disable=SC2154
# shellcheck source=selftests/lib.sh
source "$(dirname "$0")/lib.sh"
# shellcheck source=selftests/lib/checker.sh
source "$root/selftests/lib/checker.sh"

test_watch()
{
	local table rows heading first last json i

	dumbbell 2mbit 10 ared min 3000 max 12000 adapt off max_p 0.25
	"$bin/flowgen" --from "$snd" --to "$rcv" --time 4 n=4,cc=reno >/dev/null &
	defer stop_process $!
	sleep 1
	table=$(in_ns "$rtr" "$checker" --watch --interval 0.5 --count 3 --csv "$tmp/log.csv")
	check_match "the heading" "$table" '^qdisc +Mbit/s +queue kB +avg kB +max_p +marks/s +drops/s +flows'
	read -ra last <<<"${table##*$'\n'}"
	check_eq "the qdisc and its max_p" "${last[*]:0:2} ${last[5]}" 'to_rcv/upload 10: 0.25'
	check_range Mbit/s "${last[2]}" 1.5 2.2
	check_range "the average queue" "${last[4]}" 1 30
	check_range marks/s "${last[6]}" 2 170

	json=$(in_ns "$rtr" "$checker" -wj -i 0.1 -c 1 --csv "$tmp/log.csv" to_rcv)
	mapfile -t rows <"$tmp/log.csv"
	check_eq "the lines of two recordings" "${#rows[@]}" 5
	IFS=, read -ra heading <<<"${rows[0]}"
	IFS=, read -ra first <<<"${rows[4]}"
	for i in "${!heading[@]}"; do
		check_eq "${heading[i]}" "${first[i]}" "$(json_get "$json" "${heading[i]}")"
	done

	echo precious >"$tmp/other"
	check_refused 'not a recording' in_ns "$rtr" "$checker" --watch --csv "$tmp/other"
	check_eq "the other file" "$(<"$tmp/other")" precious
	check_refused 'cannot write' in_ns "$rtr" "$checker" -w -i 0.01 --csv /dev/full
	check_refused 'no ared qdisc' in_ns "$rtr" "$checker" --watch to_snd
}

test_watch_counts_the_flows()
{
	local table row

	dumbbell 2mbit 10 ared
	"$bin/flowgen" --from "$snd" --to "$rcv" --time 4 n=7,cc=reno >/dev/null &
	defer stop_process $!
	sleep 2
	table=$(in_ns "$rtr" "$checker" --watch --count 1)
	read -ra row <<<"${table##*$'\n'}"
	check_range flows "${row[8]}" 6 9
}

# Two hosts behind the dumbbell's router: the one of IPv6 gets little, the other the rest
# in two classes.
test_watch_shows_waits_and_hosts()
{
	local table row json class

	need_cmd jq perl
	dumbbell 1gbit 10
	tc -n "$rtr" qdisc replace dev to_rcv root handle 2: ared rate 4mbit diffserv4 dual-dsthost
	"$bin/flowgen" --from "$snd" --to "$rcv" --time 8 n=3,cc=reno \
		type=udp,rate=400kbit,addr=fd00:2::1 >/dev/null &
	defer stop_process $!
	# 1 is IP_TOS, and 0xb8 is EF.
	# shellcheck disable=SC2016
	spawn "$snd" perl -MSocket -e 'socket S, AF_INET, SOCK_DGRAM, 0; setsockopt S, 0, 1, 0xb8;
		send(S, "x", 0, pack_sockaddr_in 9, inet_aton "10.0.2.1"), select $x, $x, $x, 0.05 while 1'
	sleep 3
	table=$(in_ns "$rtr" "$checker" --watch --count 1)
	check_match "the heading" "$table" ' flows +wait ms +peak ms '
	read -ra row <<<"${table##*$'\n'}"
	check_range "the mean wait" "${row[9]}" 1 60
	check_range "the peak" "${row[10]}" "${row[9]}" 500
	check_match "the hosts" "$table" \
		' busiest: 10\.0\.2\.1 [234]\.[0-9]+ Mbit/s, fd00:2::1 0\.[345][0-9] Mbit/s'

	json=$(in_ns "$rtr" "$checker" --watch --json --count 1)
	check_eq "the hosts" "$(jq -r '.hosts[].host' <<<"$json" | grep -v ^ff02 | xargs)" \
		'10.0.2.1 fd00:2::1'
	check_eq "the classes" "$(jq -r '.classes[].name' <<<"$json" | xargs)" \
		'bulk best_effort video voice'
	check_range "the wait of best effort" "$(jq '.classes[1].mean_wait' <<<"$json")" 1000 60000
	check_range "that of voice" "$(jq '.classes[3].mean_wait' <<<"$json")" 0 4000
	check_eq "the classes of the busiest host" \
		"$(tc -n "$rtr" class show dev to_rcv | sed -n 's/.*host 10.0.2.1 diffserv_class \(.\).*/\1/p' |
			sort | xargs)" '2 4'

	in_ns "$rtr" "$checker" --metrics >"$tmp/served"
	class='{device="to_rcv",direction="upload",handle="2:",parent="root",class="best_effort"}'
	check_range "the metric of the mean" "$(served "ared_class_mean_wait_seconds$class")" 0.001 0.06
	check_range "that of the peak" "$(served "ared_class_peak_wait_seconds$class")" 0.001 0.5
	check_range "the mean of all" "$(calc "$(served "ared_class_wait_seconds_total$class") / $(
		served "ared_class_sent_packets_total$class")")" 0.001 0.1
}

# scrape: what the real exporter in $ns serves from $tmp/*.prom.
scrape()
{
	in_ns "$ns" bash -c 'exec 3<>/dev/tcp/127.0.0.1/9100 &&
		printf "GET /metrics HTTP/1.0\r\n\r\n" >&3 && cat <&3' >"$tmp/served" 2>/dev/null
}

# served SERIES: its value, with the labels in the exporter's order.
served()
{
	local line

	line=$(grep -aF "$1 " "$tmp/served" | grep -av '^#') || fail "no $1 in: $(<"$tmp/served")"
	calc "${line##* }"
}

test_metrics_reach_the_node_exporter()
{
	local leaf='device="to_rcv",direction="upload",handle="10:",parent="1:1"' json name queue
	local at_root='direction="upload",handle="1:",parent="root"'

	PATH=$root/build/prometheus:$PATH
	need_cmd node_exporter promtool
	need_module dummy
	dumbbell 2mbit 10 ared
	ns=$rtr
	"$bin/flowgen" --from "$snd" --to "$rcv" --time 2 n=4,cc=reno >/dev/null
	sleep 1
	# Quotes, bytes that are no UTF-8, and a name that looks like a number.
	for name in 'a"b\c' $'x\xff' $'x\xed\xb0\x80' 1e3 wän; do
		ip -n "$ns" link add name "$name" type dummy
		tc -n "$ns" qdisc add dev "$name" root handle 1: ared rate 8mbit
	done
	ip -n "$ns" link add many numtxqueues 2 type dummy
	tc -n "$ns" qdisc add dev many root handle 1: mq
	for queue in 1 2; do
		tc -n "$ns" qdisc add dev many parent "1:$queue" handle "2$queue:" ared
	done

	in_ns "$ns" "$checker" --metrics >"$tmp/ared.prom"
	json=$(tc -n "$ns" -s -j qdisc show dev to_rcv handle 10:)
	check_eq promtool "$(promtool check metrics <"$tmp/ared.prom" 2>&1 || echo failed)" ''
	spawn "$ns" node_exporter --web.listen-address=127.0.0.1:9100 --log.level=error \
		--collector.disable-defaults --web.disable-exporter-metrics --collector.textfile \
		--collector.textfile.directory="$tmp"
	wait_until 600 scrape

	check_eq "errors" "$(served node_textfile_scrape_error)" 0
	check_eq "the qdiscs" "$(served ared_qdiscs)" 8
	check_eq marks "$(served "ared_marks_total{cause=\"early\",$leaf}")" "$(json_get "$json" early_marks)"
	check_range marks "$(json_get "$json" early_marks)" 1 400
	check_range bytes "$(served "ared_sent_bytes_total{$leaf}")" 400000 "$(json_get "$json" bytes)"
	for name in 'a\"b\\c' x:ff x:ed:b0:80 1e3 wän; do
		check_eq "the rate of $name" \
			"$(served "ared_rate_bytes_per_second{device=\"$name\",$at_root}")" 1000000
	done
	served 'ared_backlog_bytes{device="many",direction="upload",handle="22:",parent="1:2"}' >/dev/null
}

# Quotes, a formula, escape bytes, a C1 control, a right-to-left override, and no UTF-8.
test_a_name_stays_text()
{
	local names=('a"b,c' '=1+1' $'\e[2J\a\x7f' $'\xc2\x9b1m' $'a\xe2\x80\xaeb' $'x\xff\\' "wä'n")
	local shown=('a"b,c' '=1+1' ':1b[2J:07:7f' :c2:9b1m a:e2:80:aeb x:ff\\ "wä'n")
	local cells=('"a""b,c"' :3d1+1 "${shown[@]:2}") name i all

	need_module dummy sch_ared
	healthy
	for i in "${!names[@]}"; do
		name=${names[i]}
		ip -n "$ns" link add name "$name" type dummy
		check "$name"
		finds error no-qdisc 'has no ared'
		in_ns "$ns" sh -ec "${fix/rate RATE/}"
		check "$name"
		check_eq "the finding's line" \
			"$(jq -r '.findings[] | select(.id == "no-queue").line' <<<"$report")" "${shown[i]}"
		check_eq "the sample's" "$(in_ns "$ns" "$checker" -wj -i 0.001 -c 1 "$name" | jq -r .dev)" \
			"${shown[i]}"
		all=$(in_ns "$ns" "$checker" -w -i 0.001 -c 1 --csv - "$name")
		[[ $all == *",${cells[i]},"*",${cells[i]},upload" ]] || fail "no ${cells[i]} in: $all"
	done

	# shellcheck disable=SC2016
	all=$(in_ns "$ns" sh -c '"$0"; "$0" -j; "$0" --metrics; "$0" -w -i 0.001 -c 1; "$0" "$1"; :' \
		"$checker" $'\e[2Jnone' 2>&1)
	check_match "the answers" "$all" 'ared on .*"findings".*ared_qdiscs 7.*/upload.*no device ":1b'
	check_eq "what is not ASCII" "$(tr -d ' -~\n' <<<"${all//ä/}")" ''
}

test_watch_follows_a_line_that_reconnects()
{
	need_module dummy sch_ared
	ns_add ns
	ip -n "$ns" link add wan type dummy
	tc -n "$ns" qdisc add dev wan root handle 1: ared
	spawn "$ns" "$checker" --watch --interval 0.1 wan >"$tmp/table" 2>&1
	wait_until 10 grep -q 'wan/upload 1:' "$tmp/table"
	ip -n "$ns" link del wan
	wait_until 10 grep -q 'has gone' "$tmp/table"
	ip -n "$ns" link add wan type dummy
	tc -n "$ns" qdisc add dev wan root handle 2: ared
	wait_until 10 grep -q 'wan/upload 2:' "$tmp/table"
}

test_metrics_without_a_qdisc()
{
	ns_add ns
	check_eq "the series" "$(in_ns "$ns" "$checker" --metrics | grep -v '^#\|^ared_subtcp')" \
		'ared_qdiscs 0'
	check_refused 'cannot write' in_ns "$ns" sh -c "exec '$checker' --metrics >/dev/full"
}

needs_exact_time
run_tests "$@"
