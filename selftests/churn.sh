#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Everything that an admin can do, done over and over while packets flow. With
# two CPUs and a debug kernel (make test-debug) this is what finds races.
# shellcheck disable=SC2154
# shellcheck source=selftests/lib.sh
source "$(dirname "$0")/lib.sh"
# shellcheck source=selftests/lib/stress.sh
source "$root/selftests/lib/stress.sh"
# shellcheck source=selftests/lib/queues.sh
source "$root/selftests/lib/queues.sh"

SHAPER='htb rate 2mbit quantum 1514'

# Sleeps without starting a process.
pause()
{
	[[ -n ${silence-} ]] || exec {silence}<> <(:)
	read -rt "$1" -u "$silence" || :
}

# Floods "out" in $ns, and reads its statistics, until the case ends.
start_load()
{
	spawn "$ns" "$bin/frames" flood out 1000000 "$(effort 4000 10000)" big udp6 syn gso6 \
		bare-ack bare-ack voice
	spawn "$ns" tc -s -batch <(while echo qdisc show; do pause 0.02; done 2>&-) >/dev/null
}

# Each line of the standard input is a command for tc, given time to meet packets.
slowly()
{
	local line

	while read -r line; do
		echo "$line"
		pause 0.03
	done | tc -n "$ns" -batch -
}

qdisc_round()
{
	cat <<-END
		qdisc replace dev out root handle 1: htb default 1
		class add dev out parent 1: classid 1:1 $SHAPER
		qdisc add dev out parent 1:1 handle 2: ared
		qdisc change dev out handle 2: ared buckets 16
		qdisc change dev out handle 2: ared noflows rate 1mbit
		qdisc change dev out handle 2: ared flows
		qdisc change dev out handle 2: ared auto flows norate
		qdisc change dev out handle 2: ared adapt feng min 1000 max 5000 limit 50000
		qdisc change dev out handle 2: ared min 100 max 200 limit 300
		qdisc change dev out handle 2: ared adapt floyd auto min,max,limit
		qdisc add dev out parent 2: handle 3: sfq limit 5
		qdisc replace dev out parent 2: handle 4: ared noecn limit 5000
		qdisc change dev out handle 2: ared adapt auto nodrop bandwidth 1kbit
		qdisc del dev out parent 2: handle 4:
		qdisc replace dev out parent 1:1 handle 5: ared adapt off harddrop
		class del dev out classid 1:1
		qdisc replace dev out root handle 6: ared
		qdisc add dev out parent 6: handle 7: netem delay 20ms
		qdisc del dev out root
	END
}

congested_link()
{
	tc -n "$ns" -batch - <<-END
		qdisc add dev out root handle 1: htb default 1
		class add dev out parent 1: classid 1:1 $SHAPER
		qdisc add dev out parent 1:1 handle 2: ared
	END
}

users_of()
{
	echo "$(<"/sys/module/$1/refcnt")"
}

has_at_most()
{
	(($(users_of "$1") <= $2))
}

test_qdiscs_changed_grafted_and_deleted()
{
	local round users

	need_module sch_{htb,sfq,netem}
	quiet_namespace out
	users=$(users_of sch_ared)
	start_load
	for ((round = $(effort 2 30); round; round--)); do
		qdisc_round
	done | slowly 2>"$tmp/said" || fail "$(<"$tmp/said")"
	check_range "the users of sch_ared" "$(users_of sch_ared)" 0 "$users"
}

sharing_round()
{
	sharers out rate 4mbit ingress
	cat <<-END
		qdisc change dev out handle 11: ared rate 8kbit
		qdisc change dev out handle 12: ared rate 1gbit noflows
		qdisc change dev out handle 10: ared noshared
		qdisc replace dev out parent 1:2 handle 21: ared shared egress
		qdisc change dev out handle 21: ared rate 2mbit
		qdisc del dev out parent 1:3
		qdisc change dev out handle 10: ared shared
		qdisc change dev out handle 13: ared norate
		qdisc change dev out handle 10: ared rate 1mbit
		qdisc del dev out root
	END
}

# on_each_cpu COMMAND...: in $ns, as the jobs in ${pids[@]}. Each has its number for an @.
on_each_cpu()
{
	local cpu

	pids=()
	for cpu in 0 1; do
		spawn "$ns" taskset -c $((cpu % $(nproc))) "${@//@/$cpu}" >"$tmp/cpu$cpu"
		pids+=($!)
	done
}

a_card_with_four_queues()
{
	quiet_namespace spare
	ip -n "$ns" link add out mtu 9000 numtxqueues 4 up type dummy
}

test_queues_join_and_leave_a_shared_rate()
{
	local round users pids

	a_card_with_four_queues
	users=$(users_of sch_ared)
	on_each_cpu "$bin/frames" streams out 1000 "udp,n=40,src=@,gap=$(effort 4000 10000)"
	for ((round = $(effort 2 30); round; round--)); do
		sharing_round
	done | slowly 2>"$tmp/said" || fail "$(<"$tmp/said")"
	check_range "the users of sch_ared" "$(users_of sch_ared)" 0 "$users"
}

# A write to the common clock that another CPU undid would let too much pass. Each sender's tap
# sees both's frames, and counts those that leave while it sends. A slow machine only sends less.
test_two_cpus_never_pass_more_than_a_shared_rate()
{
	local pids seconds

	seconds=$(effort 2 10)
	a_card_with_four_queues
	sharers out rate 1mbit | tc -n "$ns" -batch -
	on_each_cpu "$bin/frames" streams out "$seconds" udp,n=40,src=@,len=250,gap=2500
	wait "${pids[@]}"
	note "of 500 frames a second, $(json_get "$(<"$tmp/cpu0")" per_second) passed"
	check_range "frames a second" "$(json_get "$(<"$tmp/cpu0")" per_second)" 100 505
	check_drains out
}

household_round()
{
	local words

	echo 'qdisc replace dev out root handle 1: ared rate 4mbit diffserv4 nat ack-filter ingress'
	for words in dual-srchost 'diffserv8 wash' 'buckets 16' 'hosts precedence' 'buckets 8192' \
		'dual-dsthost nonat fwmark 3' 'noflows auto isolation,diffserv fwmark 0 no-ack-filter' \
		'flows dsthost besteffort ack-filter' 'memlimit 9000' \
		'triple-isolate ack-filter-aggressive auto memlimit'; do
		echo "qdisc change dev out root ared $words"
		echo 'class show dev out'
	done
	cat <<-END
		filter add dev out parent 1: pref 1 matchall classid 2:3
		filter replace dev out parent 1: pref 2 u32 match u8 0 0 action drop
		filter del dev out parent 1: pref 1
		qdisc del dev out root
	END
}

# The tables grow all the while.
test_hosts_classes_and_filters_changed()
{
	local round

	need_module cls_{matchall,u32} act_gact
	quiet_namespace out
	start_load
	spawn "$ns" "$bin/frames" streams out 9999 \
		"udp,n=60000,srcs=50000,dsts=9,len=100,gap=$(effort 400 1000)"
	for ((round = $(effort 2 20); round; round--)); do
		household_round
	done | slowly >"$tmp/classes" 2>"$tmp/said" || fail "$(<"$tmp/said")"
	grep -q 192.0.2.2 "$tmp/classes" || fail "no host was ever shown"
}

# At this rate the shaper's timer is always armed, and now and then fires.
shaper_round()
{
	local shaper='ared rate 4mbit'

	cat <<-END
		qdisc replace dev out root handle 1: $shaper
		qdisc change dev out root ared norate
		qdisc change dev out root $shaper noflows
		qdisc add dev out parent 1: handle 2: $shaper
		qdisc replace dev out parent 1: handle 3: $shaper
		qdisc del dev out parent 1: handle 3:
		qdisc replace dev out root handle 4: $shaper
		qdisc del dev out root
		qdisc add dev out root handle 1: htb default 1
		class add dev out parent 1: classid 1:1 htb rate 1gbit quantum 1514
		qdisc add dev out parent 1:1 handle 2: $shaper
		class del dev out classid 1:1
		class add dev out parent 1: classid 1:1 htb rate 1gbit quantum 1514
		qdisc add dev out parent 1:1 handle 2: $shaper
		qdisc del dev out root
	END
}

test_shaper_replaced_and_deleted_with_its_timer_armed()
{
	local round users

	need_module sch_htb
	quiet_namespace out
	users=$(users_of sch_ared)
	start_load
	for ((round = $(effort 2 30); round; round--)); do
		shaper_round
	done | slowly
	check_range "the users of sch_ared" "$(users_of sch_ared)" 0 "$users"
}

# Each timer is due a second after its qdisc has gone.
test_shaper_loses_its_device_or_namespace_with_its_timer_armed()
{
	local end users

	need_module sch_ared
	ns_add source
	users=$(users_of sch_ared)
	for end in 'link set out down' 'link del out' "link set out netns $source" namespace; do
		quiet_namespace out
		tc -n "$ns" qdisc add dev out root ared rate 8kbit
		arrive "$source" redirect
		in_ns "$source" "$bin/frames" flood in 20 0 big
		[[ $(backlogs out) ]] || fail "nothing is queued"
		if [[ $end != namespace ]]; then
			ip -n "$ns" -batch - <<<"$end"
			check_eq "what is queued after '$end'" "$(backlogs lo)" ''
		fi
		ip -n "$source" link del in
		ip netns del "$ns"
	done
	wait_until 10 has_at_most sch_ared "$users"
	sleep 2
}

test_shaper_resumes_after_link_down_and_up()
{
	local before

	quiet_namespace out
	tc -n "$ns" qdisc add dev out root ared rate 64kbit
	in_ns "$ns" "$bin/frames" flood out 50 0 big
	printf 'link set out %s\n' down up | ip -n "$ns" -batch -
	before=$(json_get "$(tc -n "$ns" -s -j qdisc show dev out)" packets)
	in_ns "$ns" "$bin/frames" flood out 5 0 big
	check_drains out
	check_eq "the packets sent" "$(json_get "$(tc -n "$ns" -s -j qdisc show dev out)" packets)" \
		$((before + 5))
}

test_link_down_and_up()
{
	local round

	need_module sch_htb
	quiet_namespace out
	congested_link
	spawn "$ns" "$bin/frames" flood out 1000000 4000 big udp syn
	for ((round = $(effort 3 30); round; round--)); do
		sleep 0.1
		printf 'link set out %s\n' down up | ip -n "$ns" -batch -
	done
	stop_process $! || :
	check_drains out
	check_range "the packets sent" \
		"$(json_get "$(tc -n "$ns" -s -j qdisc show dev out parent 1:1)" packets)" 10 1e9
}

test_namespace_deleted_with_a_backlog()
{
	local round users

	need_module sch_htb sch_ared
	# A queued packet keeps its socket's namespace alive, so that is another.
	ns_add source
	users=$(users_of sch_ared)
	for ((round = $(effort 1 10); round; round--)); do
		quiet_namespace out
		SHAPER='htb rate 8kbit quantum 1514' congested_link
		arrive "$source" redirect
		in_ns "$source" "$bin/frames" flood in 20 0 big
		[[ $(backlogs out) ]] || fail "nothing is queued"
		ip netns del "$ns"
	done
	wait_until 10 has_at_most sch_ared "$users"
}

# Until it is stopped: each parameter goes to the ends of its range, and beyond.
write_parameters()
{
	local file value

	while :; do
		for value in 0 1 0.001 0.1 0.999 16 100 1000 fair scaled bandwidth halving; do
			for file; do
				echo "$value" >"$file" || :
			done
			pause 0.1
		done
	done 2>/dev/null
}

test_parameters_written_under_transfers()
{
	local algorithm files=()

	need_module tun "${MODULES[@]:1}"
	for algorithm in "${ALGORITHMS[@]}"; do
		files+=(/sys/module/tcp_"$algorithm"/parameters/*)
	done
	write_parameters "${files[@]}" &
	defer stop_process $!
	"$bin/ordeal" loss,reorder,switch "$(effort 1 10)" 300 "$(effort 100000 1000000)" \
		"${ALGORITHMS[@]}" >/dev/null
}

need_own_machine()
{
	[[ -n ${ARED_VM-} ]] || skip "unloads the modules, so it runs only in a VM"
}

test_unloading_is_refused_while_in_use()
{
	local algorithm module

	need_own_machine
	need_module "${MODULES[@]}"
	quiet_namespace out
	tc -n "$ns" qdisc add dev out root ared
	check_refused 'in use' rmmod sch_ared
	tc -n "$ns" qdisc del dev out root
	for algorithm in "${ALGORITHMS[@]}"; do
		set_sysctl "$ns" "net.ipv4.tcp_congestion_control=$algorithm"
		check_refused 'in use' rmmod "tcp_$algorithm"
	done
	set_sysctl "$ns" net.ipv4.tcp_congestion_control=reno
	for module in "${MODULES[@]}"; do
		unload_module "$module" || fail "$module still has $(users_of "$module") users"
	done
}

test_loaded_and_unloaded()
{
	local round

	need_own_machine
	quiet_namespace out
	start_load
	for ((round = $(effort 2 100); round; round--)); do
		modprobe -a "${MODULES[@]}"
		printf 'qdisc %s\n' 'add dev out root ared rate 64kbit' 'del dev out root' | slowly
		in_ns "$ns" "$bin/crowd" 2 "${ALGORITHMS[round % ${#ALGORITHMS[@]}]}" >/dev/null
		rmmod "${MODULES[@]}"
	done
}

run_tests "$@"
