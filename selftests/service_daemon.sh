#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The process that stays with a device: how it lives and dies, and what it does about
# other programs.
# shellcheck disable=SC2154
# shellcheck source=selftests/lib.sh
source "$(dirname "$0")/lib.sh"
# shellcheck source=selftests/lib/setup.sh
source "$root/selftests/lib/setup.sh"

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
	wait_until 20 has_no_process
}

# daemons: as processes, but without their readers.
daemons()
{
	local pid

	for pid in $(processes); do
		! grep -qs '^Uid:.0' "/proc/$pid/status" || echo "$pid"
	done | xargs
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
	first=$(daemons)

	configure 'upload = auto to'
	check_refused 'line 1' setup start
	check_eq "the process after a mistake" "$(daemons)" "$first"
	configure 'upload = auto' 'download = 3mbit'
	setup start
	check_eq "the process after a change" "$(daemons)" "$first"
	tc -n "$ns" qdisc del dev wan root
	wait_until 20 has_rates 'ifb-wan=3Mbit wan=100Gbit'
	wait_until 20 leased 1

	configure 'upload = 1mbit'
	setup reload
	wait_until 20 has_no_process
	configure 'upload = auto'
	setup reload
	wait_until 20 leased 1
	setup stop
	wait_until 20 has_no_process
	check_eq "what is left" "$(everything)" "$before"
}

test_follow_takes_over_and_outlasts_commands()
{
	a_device wan
	configure 'upload = auto up to 50 Mbit'
	defer setup stop
	setup start
	follow
	check_eq "the processes" "$(daemons)" "$follower"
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
	check_eq "the processes" "$(daemons)" "$follower"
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
	check_eq "the rates when that is raised" "$(rates)" wan=7Mbit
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
	ip -n "$ns" link set wan mtu 1400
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
	configure 'download = 1mbit'
	ip -n "$ns" link add ifb-wan type dummy
	NOTIFY_SOCKET=$tmp/notify setup follow 2>/dev/null || status=$?
	check_eq "the status for another failure" "$status" 1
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
	# Meanwhile packets pass, unshaped.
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

test_survives_lost_events()
{
	local DROPS=9

	a_device wan
	configure 'upload = 1mbit'
	follow
	sleep 0.5
	kill -STOP "$follower"
	defer kill -CONT "$follower"
	printf 'link set lo mtu %d\n' {2000..2400} | ip -n "$ns" -batch -
	tc -n "$ns" qdisc del dev wan root
	check_range "the lost events" "$(monitor $DROPS)" 1 1000
	kill -CONT "$follower"
	wait_until 20 has_rates wan=1Mbit
}

test_sighup_reloads()
{
	a_device wan
	configure 'upload = 1mbit'
	follow
	configure 'upload = fast'
	kill -HUP "$follower"
	logs 'wan.conf, line 1'
	check_eq "the rates after a mistake" "$(rates)" wan=1Mbit
	configure 'upload = 2mbit' 'download = 3mbit'
	kill -HUP "$follower"
	wait_until 20 has_rates 'ifb-wan=3Mbit wan=2Mbit'
}

test_repairs_with_no_room_in_run()
{
	a_device wan
	configure 'upload = 1mbit'
	mkdir "$ARED_RUN_DIR"
	mount -t tmpfs -o size=16k none "$ARED_RUN_DIR"
	defer umount -l "$ARED_RUN_DIR"
	check_refused 'No space' cp /dev/zero "$ARED_RUN_DIR/filler"
	follow
	tc -n "$ns" qdisc del dev wan root
	wait_until 20 has_rates wan=1Mbit
	configure 'upload = 2mbit'
	check_match "the answer" "$(setup reload 2>&1)" 'will do without: No space'
	ip -n "$ns" link del wan
	ip -n "$ns" link add wan type dummy
	wait_until 20 has_rates wan=2Mbit
}

# The first is held while it owns its device; the second while it waits for the daemon's answer.
test_a_suspended_command_holds_up_no_other_device_and_no_daemon()
{
	local hold=(strace -o /dev/null -e)

	a_device wan
	ip -n "$ns" link add lan type dummy
	dev=lan configure 'upload = 5mbit'
	configure 'upload = 1mbit'
	follow
	spawn "$ns" "${hold[@]}" inject=flock:delay_exit=60s "$root/service/ared-setup" start lan
	spawn "$ns" "${hold[@]}" inject=sendmsg:delay_exit=60s "$root/service/ared-setup" reload wan
	defer kill -KILL $!
	wait_until 20 test -d "$ARED_RUN_DIR/lan"
	sleep 1
	tc -n "$ns" qdisc del dev wan root
	wait_until 5 has_rates wan=1Mbit
	timeout 5 ip netns exec "$ns" "$root/service/ared-setup" stop wan
	check_eq "the rates" "$(rates)" ''
}

# wakes: how often the follower has gone to sleep.
wakes()
{
	awk '$1 == "voluntary_ctxt_switches:" { print $2 }' "/proc/$follower/status"
}

test_an_idle_device_does_not_wake_the_daemon()
{
	local rate before

	a_device wan
	configure 'upload = 1mbit'
	follow
	for rate in 1mbit auto; do
		configure "upload = $rate" "download = $rate"
		setup reload
		sleep 2
		before=$(wakes)
		sleep 10
		check_eq "the wakes in 10 s at $rate" $(($(wakes) - before)) 0
	done
	leased 2
	ip -n "$ns" link set wan down
	sleep 1
	before=$(wakes)
	sleep 5
	check_eq "the wakes while it is down" $(($(wakes) - before)) 0
}

test_steering_sends_no_event()
{
	a_line
	# The first probe reads the routes.
	configure 'upload = auto' 'download = auto' 'probe = off'
	follow
	wait_until 20 leased 2
	# The kernel may be a second late to announce the new devices' state, and the daemon then looks.
	sleep 2
	spawn "$ns" tc monitor >"$tmp/events"
	spawn "$ns" strace -o "$tmp/calls" -e trace=socket,sendto -yy -p "$follower" 2>/dev/null
	"$bin/flowgen" --from "$snd" --to "$rcv" --time 2 type=udp,rate=1mbit >/dev/null
	check_eq "the events" "$(<"$tmp/events")" ''
	check_range "the requests" "$(grep -c NETLINK:.GENERIC "$tmp/calls")" 100 300
	check_eq "those that take RTNL" "$(grep -c ROUTE "$tmp/calls")" 0
}

test_packets_are_read_without_any_privilege()
{
	local reader fds

	a_device wan
	configure 'upload = auto'
	follow
	wait_until 20 leased 1
	reader=$(processes)
	reader=${reader#"$follower" }
	check_eq "its status" \
		"$(awk '/^(Uid|Gid|Groups|CapPrm|CapEff|NoNewPrivs|Seccomp):/ { print $2 }' "/proc/$reader/status" | xargs)" \
		'65534 65534 0000000000000000 0000000000000000 1 2'
	fds=("/proc/$reader/fd"/*)
	check_eq "its descriptors" "${#fds[@]}" 1
	check_eq "the rings that the daemon maps" "$(grep -c socket: "/proc/$follower/maps")" 0

	kill -KILL "$reader"
	ip -n "$ns" link set wan mtu 1400
	logs 'cannot follow the line'
	logs 'following the line of wan again'
}

needs_exact_time
run_tests "$@"
