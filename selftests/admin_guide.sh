#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Runs the recipes of docs/admin-guide.md, and checks that each does what it
# promises. Those that change the whole machine are in package/guest.sh.
# shellcheck disable=SC2154
# shellcheck source=selftests/lib.sh
source "$(dirname "$0")/lib.sh"
# shellcheck source=selftests/lib/recipe.sh
source "$root/selftests/lib/recipe.sh"

# follow HEADING N NAMESPACE DEVICE: sets $output. The machine's files are under $tmp.
follow()
{
	local commands

	commands=$(recipe "$1" "$2")
	commands=${commands//\/etc\//$tmp/etc/}
	commands=${commands//\/var\//$tmp/var/}
	output=$(PATH=$root/check:$root/service:$PATH ARED_CONFIG_DIR=$tmp/etc/ared \
		ARED_RUN_DIR=$tmp/run in_ns "$3" bash -ec "${commands//eth0/$4}" 2>&1) ||
		fail "block $2 of '$1' failed: $output"
}

# key_range KEY LO HI, of flowgen's $result.
key_range()
{
	check_range "$1" "$(json_get "$result" "$1")" "$2" "$3"
}

# start DEVICE: the service, in $snd, until the case ends.
start()
{
	defer follow 'Without systemd' 2 "$snd" "$1"
	follow 'Without systemd' 1 "$snd" "$1"
}

# is_tamed ADDRESS LO HI: four uploads get so many bit/s, and a ping beside them does not wait.
is_tamed()
{
	result=$("$bin/flowgen" --from "$snd" --to "$rcv" --addr "$1" --time 6 --warmup 3 \
		n=4,cc=cubic type=probe,size=56,gap=0.05)
	key_range goodput_bps "$2" "$3"
	key_range ping_ms 0 30
}

test_a_gateway_that_finds_its_rate()
{
	need_module sch_ared
	dumbbell 4mbit 30 pfifo limit 1000
	follow 'A gateway that finds its rate' 1 "$snd" eth0
	start eth0
	is_tamed 10.0.2.1 3300000 4000000
}

test_no_loss_with_only_the_router_changed()
{
	need_module sch_ared
	dumbbell 4mbit 30 pfifo limit 1000
	set_sysctl "$snd" net.ipv4.tcp_ecn=0
	follow 'No loss with only the router changed' 1 "$snd" eth0
	start eth0
	is_tamed 10.0.2.1 3300000 4000000
	key_range retrans_pct 0 0.5
}

# The router's second address plays a client on the LAN.
test_a_server_on_a_lan()
{
	need_module sch_ared
	dumbbell 4mbit 30 pfifo limit 1000
	ip -n "$rtr" address add 192.168.1.1/24 dev to_snd
	follow 'A server on a LAN' 1 "$snd" eth0
	start eth0
	is_tamed 10.0.2.1 3300000 4000000
	result=$("$bin/flowgen" --from "$snd" --to "$rtr" --addr 192.168.1.1 --time 1.5 --warmup 0.5 \
		type=udp,rate=20mbit,size=1400)
	key_range goodput_bps 19000000 21000000
	is_tamed 10.0.2.1 3300000 4000000
}

test_two_wans()
{
	local other

	need_module sch_ared
	dumbbell 4mbit 30 pfifo limit 1000
	ip -n "$snd" rule show &>/dev/null || skip "the kernel has no policy routing"
	ns_add other
	dumbbell_port to_other 4 "$other" | ip -n "$rtr" -batch -
	dumbbell_host "$other" 4
	ip -n "$rtr" -batch - <<-END
		link add second up type veth peer name eth1 netns $snd
		address add 10.0.3.2/24 dev second
	END
	ip -n "$snd" -batch - <<-END
		link set eth1 gso_max_segs 1 up
		address add 10.0.3.1/24 dev eth1
		route add default via 10.0.3.2 table 2
		rule add to 10.0.4.1 table 2
	END
	tc -n "$rtr" qdisc add dev to_other root netem delay 30ms rate 2mbit limit 1000
	defer follow 'Without systemd' 2 "$snd" eth0
	defer follow 'Without systemd' 2 "$snd" eth1
	follow 'Two WANs' 1 "$snd" eth0
	is_tamed 10.0.2.1 3300000 4000000
	result=$("$bin/flowgen" --from "$snd" --to "$other" --addr 10.0.4.1 --time 7 --warmup 4 \
		n=4,cc=cubic type=probe,size=56,gap=0.05)
	key_range goodput_bps 1600000 2000000
	key_range ping_ms 0 70
}

# IP in IP stands in for WireGuard.
test_a_tunnel()
{
	need_module sch_ared ipip
	dumbbell 10mbit 20 pfifo limit 1000
	ip -n "$snd" -batch - <<-END
		link add wg0 gso_max_segs 1 up type ipip local 10.0.1.1 remote 10.0.2.1
		address add 10.0.3.1/24 dev wg0
	END
	ip -n "$rcv" -batch - <<-END
		link add wg0 up type ipip local 10.0.2.1 remote 10.0.1.1
		address add 10.0.3.2/24 dev wg0
	END
	follow 'A tunnel' 1 "$snd" eth0
	start eth0
	is_tamed 10.0.3.2 8600000 9200000
	defer follow 'Without systemd' 2 "$snd" wg0
	follow 'A tunnel' 2 "$snd" eth0
	is_tamed 10.0.3.2 8000000 8500000
}

test_a_shaped_uplink()
{
	local row

	need_module sch_ared
	dumbbell 1gbit 20
	tc -n "$rtr" qdisc del dev to_rcv root
	follow 'A shaped uplink' 1 "$rtr" to_rcv

	"$bin/flowgen" --from "$snd" --to "$rcv" --time 6 n=8,cc=reno >/dev/null &
	defer stop_process $!
	sleep 2
	follow 'A shaped uplink' 2 "$rtr" to_rcv
	read -ra row <<<"${output##*$'\n'}"
	check_range Mbit/s "${row[2]}" 8 9.7
	check_range marks/s "${row[6]}" 5 800
	check_range drops/s "${row[7]}" 0 2
	check_range flows "${row[8]}" 7 10
}

test_both_directions_without_systemd()
{
	need_module sch_ared
	dumbbell 1gbit 10
	follow 'Both directions, and over a reboot' 1 "$snd" eth0
	follow 'Without systemd' 1 "$snd" eth0
	result=$("$bin/flowgen" --from "$snd" --to "$rcv" --time 1.5 --warmup 0.5 n=4)
	key_range goodput_bps 8000000 9500000
	result=$("$bin/flowgen" --from "$rcv" --to "$snd" --addr 10.0.1.1 --time 1 --warmup 0.5 n=4)
	key_range goodput_bps 36000000 45000000
	follow 'Without systemd' 2 "$snd" eth0
	check_eq "ared's qdiscs" "$(tc -n "$snd" qdisc show | grep ared || :)" ''
}

test_metrics()
{
	local folder=$tmp/var/lib/prometheus/node-exporter

	dumbbell 1mbit 1 ared
	mkdir -p "$folder"
	follow 'Metrics' 1 "$rtr" to_rcv
	check_eq "the files" "$(ls "$folder")" ared.prom
	grep -q '^ared_backlog_bytes{device="to_rcv",direction="upload",handle="10:",parent="1:1"} ' "$folder/ared.prom"
}

test_a_server_with_many_flows()
{
	need_module tcp_subtcp
	dumbbell 1mbit 40 ared
	set_sysctl "$snd" net.ipv4.tcp_ecn=2
	follow 'A server with many flows' 1 "$snd" eth0
	result=$("$bin/flowgen" --from "$snd" --to "$rcv" --time 60 --warmup 40 \
		--queue "$rtr,to_rcv,10:,1mbit" n=30,spread=10)
	check_eq "the algorithm" "$(json_get "$result" cc)" subtcp
	key_range ecn_flows 30 30
	key_range loss_pct 0 1
	key_range link_pct 85 101
}

# A veth never makes packets wait, so a tbf below ared plays the slow port.
test_an_incast()
{
	local handle

	need_module sch_ared tcp_subtcp
	dumbbell 1gbit 0.2
	follow 'A server with many flows' 1 "$snd" eth0
	follow 'An incast' 1 "$rtr" to_rcv
	follow 'An incast' 2 "$snd" eth0
	read -r _ _ handle _ < <(tc -n "$rtr" qdisc show dev to_rcv)
	result=$("$bin/flowgen" --from "$snd" --to "$rcv" --time 2 \
		--queue "$rtr,to_rcv,$handle,95mbit" n=64,type=short,size=40000,gap=100000)
	key_range transfers 64 64
	key_range drops 0 0
	key_range timeouts 0 0
	key_range queue_ms 0.1 10
}

test_a_multi_queue_nic()
{
	local queues

	need_cmd ethtool
	need_module veth sch_ared
	ns_add ns
	ip -n "$ns" link add eth0 numtxqueues 12 up type veth peer name far numrxqueues 12
	for queues in 2 12; do
		in_ns "$ns" ethtool -L eth0 tx "$queues"
		follow 'A multi-queue NIC' 1 "$ns" eth0
		output=$(tc -n "$ns" qdisc show dev eth0)
		check_eq "the queues that have ared" "$(grep -c 'ared .* parent 1:' <<<"$output")" \
			"$(grep -c parent <<<"$output")"
		check_range "the queues" "$(grep -c parent <<<"$output")" "$queues" 12
	done
	follow 'A multi-queue NIC' 2 "$ns" eth0
	output=$(tc -n "$ns" qdisc show dev eth0)
	check_eq "the queues that share the rate" "$(grep -c 'rate 2300Mbit .*\<shared' <<<"$output")" 12
}

test_moving_from_red()
{
	local red ared key show=(-j qdisc show dev eth0)

	need_module dummy sch_red sch_ared
	ns_add ns
	ip -n "$ns" -batch - <<<$'link add eth0 type dummy\nlink add bare type dummy'
	follow 'Moving from red' 1 "$ns" eth0
	red=$(tc -n "$ns" -d "${show[@]}")
	follow 'Moving from red' 2 "$ns" eth0
	ared=$(tc -n "$ns" "${show[@]}")
	check_eq "the kinds" "$(json_get "$red" kind) $(json_get "$ared" kind)" 'red ared'
	for key in limit min max ecn harddrop nodrop; do
		check_eq "$key" "$(json_get "$ared" "$key")" "$(json_get "$red" "$key")"
	done
	check_eq gentle "$(json_get "$ared" gentle)" false
	check_range "max_p over red's" \
		"$(calc "$(json_get "$ared" max_p) / $(json_get "$red" probability)")" 0.99 1.01
	# red rounds its weight down to a power of two.
	check_range "wq over red's" "$(calc "$(json_get "$ared" wq) * 2 ^ $(json_get "$red" ewma)")" 1 2

	follow 'Moving from red' 3 "$ns" eth0
	tc -n "$ns" qdisc add dev bare root ared
	ared=$(tc -n "$ns" "${show[@]}")
	output=$(tc -n "$ns" -j qdisc show dev bare)
	check_eq "the options" "${ared#*options}" "${output#*options}"
}

test_moving_from_cake()
{
	local cake ared key show=(-j qdisc show dev to_rcv)

	need_module sch_cake sch_ared
	dumbbell 1gbit 10
	tc -n "$rtr" qdisc del dev to_rcv root
	follow 'Moving from cake' 1 "$rtr" to_rcv
	cake=$(tc -n "$rtr" "${show[@]}")
	follow 'Moving from cake' 2 "$rtr" to_rcv
	check_eq "the answer" "$output" ''
	ared=$(tc -n "$rtr" "${show[@]}")
	check_eq "the kinds" "$(json_get "$cake" kind) $(json_get "$ared" kind)" 'cake ared'
	for key in bandwidth:rate flowmode:isolation diffserv nat overhead mpu atm; do
		check_eq "$key" "$(json_get "$ared" "${key#*:}")" "$(json_get "$cake" "${key%:*}")"
	done

	tc -n "$rtr" qdisc replace dev to_rcv root cake
	cake=$(tc -n "$rtr" "${show[@]}")
	follow 'Moving from cake' 3 "$rtr" to_rcv
	ared=$(tc -n "$rtr" "${show[@]}")
	for key in flowmode:isolation diffserv; do
		check_eq "cake's default $key" "$(json_get "$ared" "${key#*:}")" \
			"$(json_get "$cake" "${key%:*}")"
	done

	"$bin/flowgen" --from "$snd" --to "$rcv" --time 4 n=4,cc=reno >/dev/null &
	defer stop_process $!
	sleep 2
	follow 'Moving from cake' 4 "$rtr" to_rcv
	check_match "the waits" "$output" 'class 2 best_effort packets [1-9].* mean_wait [1-9]'
	check_match "the hosts" "$output" 'host 10\.0\.[12]\.1 diffserv_class 2 rate [1-9]'
}

needs_exact_time
run_tests "$@"
