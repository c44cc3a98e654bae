#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The memory of the tables and of queued packets follows their use.
# shellcheck disable=SC2154 source=selftests/lib.sh
source "$(dirname "$0")/lib.sh"
# shellcheck source=selftests/lib/streams.sh
source "$root/selftests/lib/streams.sh"

# The kernel's own count, in kB, of what is not free to reclaim.
kernel_kb()
{
	awk '/^(SUnreclaim|VmallocUsed):/ { kb += $2 } END { print kb }' /proc/meminfo
}

test_an_idle_leaf_takes_what_it_shows_and_no_more_than_fq_codel()
{
	local i before after

	need_module sch_htb
	backlog_device 1
	{
		echo 'qdisc add dev d0 root handle 1: htb'
		printf 'class add dev d0 parent 1: classid 1:%x htb rate 1mbit\n' {1..200}
	} | tc -n "$ns" -batch -
	before=$(kernel_kb)
	for i in {1..200}; do
		printf 'qdisc add dev d0 parent 1:%x handle %x: ared dual-srchost\n' "$i" $((i + 15))
	done | tc -n "$ns" -batch -
	after=$(kernel_kb)
	show
	check_range "a leaf's bytes" $(((after - before) * 1024 / 200)) 1 84000
	check_range "those over what it shows" \
		"$(calc "($after - $before) * 1024 / 200 / $(shown memory)")" 0.8 1.1
}

test_five_thousand_flows_fit_a_megabyte_and_give_it_back()
{
	local idle

	alone rate 8mbit
	show
	idle=$(shown memory)
	show_after 6.5 6.6 ect,n=5000,len=125,gap=120 ect,len=100,gap=97000,start=4000,count=10
	check_range memory "$(shown memory)" 500000 1000000
	check_range active_flows "$(shown active_flows)" 5000 5001
	check_eq "the limit, at its cap" "$(shown limit)" $((8 << 20))
	check_stream 0 served 5000
	check_stream 0 reordered 0
	check_unharmed 1 5
	sleep 75
	show
	check_eq "memory at rest" "$(shown memory)" "$idle"
}

test_a_burst_of_new_flows_outruns_the_table_and_loses_nothing()
{
	alone rate 8mbit limit 2m nodrop
	streams 0.1 ect,n=1500,len=100,gap=0,count=4500
	check_eq "lost and reordered" "$(result 0 lost) $(result 0 reordered)" '0 0'
}

test_a_flood_grows_the_table_no_further_than_buckets()
{
	local flood=syn,n=100000,len=100,gap=100

	alone rate 2mbit buckets 2000
	streams 1 "$flood"
	show
	check_range memory "$(shown memory)" 320000 380000
	change buckets 100
	show
	check_range "memory with fewer buckets" "$(shown memory)" 16000 30000
}

# No step may rehash what is left into chains that are sized for the end.
test_a_large_table_shrinks_without_holding_packets_up()
{
	alone rate 1gbit buckets 65536
	streams 2 udp,n=30000,len=100,gap=60
	changing 0.2 1 'buckets 16'
	streams 1 ect,gap=500
	wait $!
	check_range "the packets that were sent in time" "$(result 0 timely)" 1990 2000
	check_stream 0 wait_ms 0 5
	show
	check_range memory "$(shown memory)" 1 16000
}

# The first stream takes every entry for a while, so the heavy one begins in a shared queue.
test_sharing_a_queue_ends_with_its_cause()
{
	alone rate 2mbit buckets 16 limit 200000
	streams 3 ect,n=16,burst=3,gap=0,count=16 ect,gap=2000,start=10 \
		ect,n=64,len=200,gap=20000,start=1000
	check_stream 1 reordered 0
	check_unharmed 2 6
}

test_small_packets_are_bounded_by_their_memory()
{
	local about

	alone rate 80kbit limit 8m memlimit 100000 nodrop
	for about in flows 'noflows min 7m'; do
		# shellcheck disable=SC2086
		change $about
		show_after 0.3 0.4 ect,len=70,n=5,gap=200
		check_range memory_used "$(shown memory_used)" 98000 100000
		check_range "the packets that it holds" "$(shown qlen)" 50 200
		show
		check_eq "memory_used at rest" "$(shown memory_used)" 0
	done
}

needs_exact_time
run_tests "$@"
