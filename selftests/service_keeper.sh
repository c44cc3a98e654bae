#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The process that stays with a device: how it lives and dies, and what it does about
# other programs.
# shellcheck disable=SC2154
# shellcheck source=selftests/lib.sh
source "$(dirname "$0")/lib.sh"
# shellcheck source=selftests/lib/setup.sh
source "$root/selftests/lib/setup.sh"

# keepers: the ids of the living processes in $ns.
keepers()
{
	ip netns pids "$ns" | xargs
}

# leased COUNT: so many shapers are being steered.
leased()
{
	(($(tc -n "$ns" -s qdisc show | grep 'line rate' | grep -vc lapsed) == $1))
}

# crash PID
crash()
{
	kill -KILL "$1"
	wait "$1" 2>/dev/null || :
	wait_until 20 has_no_keeper
}

has_no_keeper()
{
	[[ -z $(keepers) ]]
}

test_start_leaves_one_process_for_auto()
{
	local before first

	a_device wan
	configure 'upload = auto' 'download = auto up to 50 Mbit'
	before=$(everything)
	defer setup stop
	# This returns only once nothing holds the pipe.
	check_eq "the answer" "$(setup start 2>&1 3>&1)" ''
	check_eq "the rates" "$(rates)" 'ifb-wan=50Mbit wan=100Gbit'
	wait_until 20 leased 2
	first=$(keepers)

	configure 'upload = auto to'
	check_refused 'line 1' setup start
	check_eq "the process after a mistake" "$(keepers)" "$first"
	configure 'upload = auto' 'download = 3mbit'
	setup start
	check_match "the processes" "$(keepers)" '^[0-9]+$'
	[[ $(keepers) != "$first" ]] || fail "the first is still there"
	tc -n "$ns" qdisc del dev wan root
	wait_until 20 has_rates 'ifb-wan=3Mbit wan=100Gbit'
	wait_until 20 leased 1

	configure 'upload = 1mbit'
	setup reload
	check_eq "the processes with fixed rates" "$(keepers)" ''
	configure 'upload = auto'
	setup reload
	wait_until 20 leased 1
	setup stop
	check_eq "what is left" "$(keepers)$(everything)" "$before"
}

test_follow_takes_over_and_outlasts_commands()
{
	a_device wan
	configure 'upload = auto up to 50 Mbit'
	defer setup stop
	setup start
	follow
	check_eq "the processes" "$(keepers)" "$follower"
	check_refused 'follows wan already' setup follow
	wait_until 20 leased 1

	# A lease would bring the old rate back.
	configure 'upload = 1mbit'
	setup reload
	sleep 1
	check_eq "the rates" "$(rates)" wan=1Mbit
	setup stop
	logs 'wan has been stopped'
	check_eq "the rates" "$(rates)" ''
	configure 'download = auto'
	setup start
	wait_until 20 leased 1
	check_eq "the processes" "$(keepers)" "$follower"
	check_eq "the log" "$(<"$tmp/log")" 'ared-setup: wan has been stopped'
}

test_the_found_rate_outlives_a_crash_and_a_reload()
{
	a_device wan
	configure 'upload = 7mbit'
	defer setup stop
	setup start
	configure 'upload = auto up to 50 Mbit'
	follow
	check_eq "the rates after a fixed one" "$(rates)" wan=50Mbit
	crash "$follower"
	tc -n "$ns" qdisc change dev wan root ared rate 7mbit
	follow
	wait_until 20 leased 1
	check_eq "the rates after a crash" "$(rates)" wan=7Mbit

	configure 'upload = auto from 9 Mbit'
	setup reload
	check_eq "the rates above a new bound" "$(rates)" wan=9Mbit
	configure 'upload = auto up to 5 Mbit'
	setup reload
	check_eq "the rates below a new bound" "$(rates)" wan=5Mbit
	configure 'upload = auto up to 20 Mbit'
	setup reload
	check_eq "the rates when that is raised" "$(rates)" wan=20Mbit
}

# unit KEY
unit()
{
	sed -n "s/^$1=//p" "$root/service/ared@.service"
}

test_a_failure_leaves_the_shaping_and_asks_for_a_restart()
{
	local status=0

	need_cmd prlimit
	a_device wan
	configure 'upload = 1mbit'
	follow
	# With no room for a descriptor, it cannot wait for events.
	prlimit --nofile=0 --pid "$follower"
	wait "$follower" || status=$?
	check_eq "the status, and the unit's answer" "$status $(unit Restart)" '1 on-failure'
	logs 'stays shaped, but is no longer followed'
	check_eq "the rates" "$(rates)" wan=1Mbit

	configure 'upload = fast'
	follow_again
	logs 'going on with the settings'
	tc -n "$ns" qdisc del dev wan root
	wait_until 20 has_rates wan=1Mbit
	stop_process "$follower"

	setup follow 2>/dev/null || status=$?
	check_eq "the status for a mistake" "$status" 1
	NOTIFY_SOCKET=$tmp/notify setup follow 2>/dev/null || status=$?
	check_eq "the same under systemd" "$status" "$(unit RestartPreventExitStatus)"
}

test_tells_systemd_once_the_device_is_shaped()
{
	need_cmd perl
	a_device wan
	configure 'upload = 1mbit'
	# shellcheck disable=SC2016
	spawn "$ns" perl -MSocket -e 'socket S, AF_UNIX, SOCK_DGRAM, 0; bind S, pack_sockaddr_un shift;
		recv S, $_, 99, 0; print "$_ ", `tc qdisc show dev wan`' "$tmp/notify" >"$tmp/heard"
	wait_until 20 test -S "$tmp/notify"
	NOTIFY_SOCKET=$tmp/notify follow
	wait_until 20 grep -q '^READY=1 qdisc ared' "$tmp/heard"
}

# A command | what is logged
UNDOINGS=(
	'tc qdisc del dev eth0 root|the qdisc of eth0 has been deleted'
	'tc qdisc replace dev eth0 root handle 1: pfifo|eth0 has been replaced by pfifo 1:'
	'tc qdisc change dev eth0 root ared norate|eth0 has lost its rate'
	'tc qdisc replace dev ifb-eth0 root handle 2: ared|ifb-eth0 has been replaced by ared 2:'
	'tc filter del dev eth0 ingress|the filter from eth0 to ifb-eth0 has gone'
	'tc qdisc del dev eth0 clsact|the filter from eth0 to ifb-eth0 has gone'
	'ip link set ifb-eth0 down|ifb-eth0 has been taken down'
	'ip link del ifb-eth0|ifb-eth0 has been deleted'
)

# repairs COUNT
repairs()
{
	(($(repairs_so_far) == $1))
}

repairs_so_far()
{
	grep -c 'is set up$' "$tmp/log"
}

test_sets_up_again_what_another_has_undone()
{
	local before entry count=0

	a_line
	configure 'upload = 2 Mbit/s' 'download = 5 Mbit/s'
	before=$(everything)
	follow
	for entry in "${UNDOINGS[@]}"; do
		# shellcheck disable=SC2086
		in_ns "$ns" ${entry%|*}
		wait_until 20 repairs $((++count))
		check_match "the log" "$(tail -n 2 "$tmp/log")" "${entry#*|}"
		check_eq "the rates after '${entry%|*}'" "$(rates)" 'eth0=2Mbit ifb-eth0=5Mbit'
	done
	goes up 1.75 2
	goes down 4.4 5
	stop_process "$follower"
	check_eq "what is left" "$(everything)" "$before"
}

test_does_not_fight_without_end()
{
	local round

	a_line
	configure 'download = 5 Mbit/s'
	follow
	for round in {1..7}; do
		ip -n "$ns" link del ifb-eth0
		wait_until 20 repairs "$round"
	done
	ip -n "$ns" link del ifb-eth0
	logs 'deleted; after 7 tries, the next is in [34] s'
	# The filter would drop every packet while its ifb is gone.
	in_ns "$rcv" ping -qc1 -W1 10.0.1.1 >/dev/null
	check_eq "the rates meanwhile" "$(rates)" ''

	setup reload
	# The eighth try may have fallen due before the reload.
	round=$(repairs_so_far)
	ip -n "$ns" link del ifb-eth0
	wait_until 20 repairs $((round + 1))
	check_match "the log after a reload" "$(tail -n 2 "$tmp/log")" $'deleted\n'
}

# monitor COLUMN: of the follower's socket that listens for links and qdiscs.
monitor()
{
	# shellcheck disable=SC2016
	in_ns "$ns" awk -v column="$1" '$2 == 0 && $4 == "00000009" { print $column }' \
		/proc/self/net/netlink
}

test_is_deaf_to_leases_and_survives_lost_events()
{
	local QUEUED=5 DROPS=9

	a_device wan
	configure 'upload = 1mbit'
	follow
	sleep 0.5
	kill -STOP "$follower"
	defer kill -CONT "$follower"
	tc -n "$ns" qdisc change dev wan root ared rate 2mbit
	check_eq "what a change of our qdisc has queued" "$(monitor $QUEUED)" 0

	printf 'link set lo mtu %d\n' {2000..2400} | ip -n "$ns" -batch -
	tc -n "$ns" qdisc del dev wan root
	check_range "the lost events" "$(monitor $DROPS)" 1 1000
	kill -CONT "$follower"
	wait_until 20 has_rates wan=1Mbit
}

test_names_what_may_accept_packets_first()
{
	need_module cls_u32 act_gact
	a_device wan
	configure 'download = 3mbit'
	tc -n "$ns" -batch - <<-END
		qdisc add dev wan clsact
		filter add dev wan ingress pref 1 matchall action continue
		filter add dev wan ingress pref 2 protocol ip u32 match ip dport 23 0xffff action drop
		filter add dev wan ingress pref 3 chain 1 matchall action pass
		filter add dev wan ingress pref 65001 matchall action pass
		filter add dev wan egress pref 4 matchall action pass
	END
	check_eq "the answer with harmless filters" "$(setup start 2>&1)" ''
	follow

	tc -n "$ns" filter add dev wan ingress pref 5 u32 match u32 0 0 action mirred egress mirror dev lo
	logs 'on wan, packets first meet the ingress filter "pref 5 u32"\.'
	check_match "the answer" "$(setup start 2>&1)" 'pref 5 u32.* not shaped'
	tc -n "$ns" filter del dev wan ingress pref 5
	logs 'nothing comes before'
	check_eq "the lines of the log" "$(wc -l <"$tmp/log")" 2
}

needs_exact_time
run_tests "$@"
