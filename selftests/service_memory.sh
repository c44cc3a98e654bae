#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The service remembers a line's rate over a restart, a reconnect and a reboot.
# shellcheck disable=SC2154
# shellcheck source=selftests/lib.sh
source "$(dirname "$0")/lib.sh"
# shellcheck source=selftests/lib/setup.sh
source "$root/selftests/lib/setup.sh"

# remembers LINE...: the file of $dev, after configure.
remembers()
{
	mkdir -p "$ARED_STATE_DIR"
	printf '%s\n' "$@" >"$ARED_STATE_DIR/$dev.rates"
}

# stored WAY: in bit/s.
stored()
{
	sed -n "s/^$1 = \([0-9]*\)bit$/\1/p" "${ARED_STATE_DIR:-$ARED_RUN_DIR}/$dev.rates"
}

has_stored()
{
	[[ $(stored "$1" 2>/dev/null) == "$2" ]]
}

is_steered()
{
	[[ $(tc -n "$ns" -s qdisc show dev "$dev") == *'line rate'* ]]
}

# finds RATE: as if the upload's law had proven it. A follower goes on from its shaper's rate.
finds()
{
	kill -KILL "$follower"
	wait "$follower" 2>/dev/null || :
	wait_until 20 has_no_process
	tc -n "$ns" qdisc change dev "$dev" root ared rate "$1"
	follow
	wait_until 20 is_steered
}

# load SECONDS
load()
{
	"$bin/flowgen" --from "$snd" --to "$rcv" --time "$1" n=4,cc=cubic >/dev/null
}

a_found_line()
{
	need_module sch_ared
	dumbbell 4mbit 30 pfifo limit 1000
	ns=$snd dev=eth0
	configure 'upload = auto' 'probe = 10.0.2.1'
	follow
	load 10
}

test_a_second_move_waits_ten_minutes()
{
	local first

	[[ ${ARED_VIRTUAL_TIME-} == 1 ]] || skip "needs virtual time"
	a_found_line
	first=$(stored upload)
	tc -n "$rtr" class change dev to_rcv parent 1: classid 1:1 htb rate 8mbit quantum 1514
	load 12
	sleep 540
	check_eq "the rate after 9 minutes" "$(stored upload)" "$first"
	sleep 60
	check_range "the rate after 10" "$(stored upload)" 4600000 8800000
}

test_a_line_is_shaped_at_once_after_a_reboot()
{
	local result

	a_found_line
	check_range "the rate that a power cut would leave" "$(stored upload)" 2800000 4400000
	stop_process "$follower"
	check_range "the rate at a stop" "$(stored upload)" 3000000 4400000
	check_eq "the files" "$(ls -A "$ARED_STATE_DIR")" eth0.rates

	rm -r "$ARED_RUN_DIR"
	follow
	check_match "the rates" "$(rates)" '^eth0=[34]'
	# Unshaped, this flood would stand 400 ms deep in the modem by the end.
	result=$("$bin/flowgen" --from "$snd" --to "$rcv" --time 0.4 type=udp,rate=8mbit,size=1400 \
		type=probe,size=56,gap=0.02)
	check_range "a ping's wait" "$(json_get "$result" ping_ms)" 0 60
}

test_a_device_that_comes_back_gets_the_newest_rate()
{
	a_device wan
	configure 'upload = auto' 'download = auto'
	remembers 'upload = 7mbit' 'download = 30mbit'
	follow
	finds 7200kbit
	check_eq "the file after a small move" "$(<"$ARED_STATE_DIR/wan.rates")" \
		$'upload = 7mbit\ndownload = 30mbit'
	ip -n "$ns" link del wan
	logs 'has gone'
	wait_until 20 has_stored upload 7200000
	check_eq "the other direction" "$(stored download)" 30000000
	rm -r "$ARED_STATE_DIR"
	ip -n "$ns" link add wan up type dummy
	wait_until 20 has_rates 'ifb-wan=30Mbit wan=7200Kbit'
}

test_a_large_move_is_stored_while_it_runs()
{
	a_device wan
	configure 'upload = auto'
	follow
	wait_until 20 is_steered
	[[ ! -e $ARED_STATE_DIR ]] || fail "an unknown line was stored"
	finds 7mbit
	wait_until 20 has_stored upload 7000000
	finds 9mbit
	wait_until 20 has_stored upload 9000000
}

test_bounds_hold_and_are_not_remembered()
{
	local entry

	a_device wan
	defer setup stop
	for entry in 'auto up to 5 Mbit|5Mbit' 'auto from 9 Mbit|9Mbit' 'auto|7Mbit'; do
		configure "upload = ${entry%|*}"
		[[ -e $ARED_STATE_DIR ]] || remembers 'upload = 7000000bit'
		setup start
		wait_until 20 is_steered
		check_eq "the rates under $entry" "$(rates)" "wan=${entry#*|}"
		setup stop
		check_eq "the file" "$(stored upload)" 7000000
	done
}

test_a_fixed_rate_is_not_a_proven_one()
{
	a_device wan
	configure 'upload = 2mbit' 'download = 3mbit'
	remembers 'upload = 7000000bit'
	follow
	check_eq "the fixed rates" "$(rates)" 'ifb-wan=3Mbit wan=2Mbit'
	configure 'upload = auto' 'download = 3mbit'
	setup reload
	wait_until 20 is_steered
	configure 'upload = auto' 'download = auto'
	setup reload
	check_eq "the rates" "$(rates)" 'ifb-wan=100Gbit wan=7Mbit'
	stop_process "$follower"
	check_eq "the file" "$(<"$ARED_STATE_DIR/wan.rates")" 'upload = 7000000bit'
}

test_a_damaged_file_is_told_once_and_replaced()
{
	local text

	a_device wan
	configure 'upload = auto'
	for text in 'upload = 70' 'upload = 1bit' $'upload = 7mbit\n\xff\x01'; do
		remembers "$text"
		follow
		setup reload
		check_eq "the rates with '$text'" "$(rates)" wan=100Gbit
		check_eq "the complaints" "$(grep -c 'wan.rates is damaged' "$tmp/log")" 1
		stop_process "$follower"
	done
	follow
	finds 7mbit
	wait_until 20 has_stored upload 7000000
}

test_an_unwritable_folder_is_told_once_and_does_no_harm()
{
	a_device wan
	configure 'upload = auto'
	mkdir "$ARED_STATE_DIR"
	mount -t tmpfs -o ro none "$ARED_STATE_DIR"
	defer umount -l "$ARED_STATE_DIR"
	follow
	finds 7mbit
	ip -n "$ns" link del wan
	logs 'has gone'
	ip -n "$ns" link add wan up type dummy
	wait_until 20 has_rates wan=7Mbit
	stop_process "$follower"
	check_eq "the complaints" "$(grep -c 'cannot write in .*Read-only' "$tmp/log")" 1
}

test_a_run_folder_of_its_own_has_a_memory_of_its_own()
{
	a_device wan
	configure 'upload = auto'
	unset ARED_STATE_DIR
	follow
	finds 7mbit
	stop_process "$follower"
	check_eq "the files" "$(ls -A "$ARED_RUN_DIR")" wan.rates
	follow
	check_eq "the rates" "$(rates)" wan=7Mbit
}

needs_exact_time
run_tests "$@"
