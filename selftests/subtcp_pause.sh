#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# A pause holds back new data and nothing else, between real sockets.
# shellcheck disable=SC2154 source=selftests/lib.sh
source "$(dirname "$0")/lib.sh"

# check_deed DEED LEAST MOST [SENDER'S QDISC]: its milliseconds, in a pause of over 4 s.
check_deed()
{
	local law took

	need_cmd nft
	dumbbell 10mbit 40
	[[ -z ${4-} ]] || tc -n "$snd" qdisc add dev eth0 root "$4"
	in_ns "$rtr" nft -f - <<-END
		add table ip path
		add chain ip path forward { type filter hook forward priority 0; }
		add rule ip path forward ip daddr 10.0.2.1 ip ecn ect0 ip ecn set ce
	END
	for law in halving fair; do
		# Marks slow the fair law in small steps, which take minutes.
		[[ $law != fair || ${ARED_VIRTUAL_TIME-} == 1 ]] || continue
		set_param tcp_subtcp increase "$law"
		took=$("$bin/paused" "$snd" "$rcv" "$1")
		note "$1 under $law: $took ms"
		check_range "the time to $1 under $law" "$took" "$2" "$3"
	done
}

test_data_waits() { check_deed write 3500 15000; }
test_a_fin_does_not_wait() { check_deed shutdown 0 100; }
test_a_closed_socket_still_delivers() { check_deed close 3500 45000; }
test_the_users_timeout_is_kept() { check_deed time-out 5000 6200; }
test_the_next_connection_starts_at_once() { check_deed reconnect 40 150; }

test_keepalives_are_answered_through_fq()
{
	need_module sch_fq
	check_deed keepalive 3500 15000 fq
}

needs_exact_time
run_tests "$@"
