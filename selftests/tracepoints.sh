#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The tracepoints of sch_ared against its counters and the packets that arrive.
# shellcheck disable=SC2154
# shellcheck source=selftests/lib.sh
source "$(dirname "$0")/lib.sh"

# trace EVENT...: those of to_rcv, into a buffer of our own, $tracing.
trace()
{
	local event

	need_module sch_ared
	mkdir "$tmp/tracefs"
	mount -n -t tracefs tracefs "$tmp/tracefs" || skip "the kernel has no tracefs"
	defer umount -n "$tmp/tracefs"
	tracing=$tmp/tracefs/instances/ared-$BASHPID
	mkdir "$tracing"
	defer rmdir "$tracing"
	for event; do
		write_file "$tracing/events/ared/$event/filter" 'dev == "to_rcv"'
		write_file "$tracing/events/ared/$event/enable" 1
	done
}

# traced EVENT CAUSE: how many segments.
traced()
{
	awk -v pattern="$1: dev=to_rcv handle=10: cause=$2 " \
		'index($0, pattern) { sub(/.* segs=/, ""); n += $1 } END { print n + 0 }' "$tmp/trace"
}

test_every_mark_and_drop_is_traced_with_its_cause()
{
	local flows stats name kind count

	trace ared_mark ared_drop
	dumbbell 1mbit 10 ared limit 40000 min 3000 max 12000 max_p 0.2 wq 0.05 adapt off
	# Packets that cannot be marked, then ones that can, which fill the queue.
	flows=$("$bin/flowgen" --from "$snd" --to "$rcv" --time 4 type=udp,rate=2mbit,stop=1 \
		type=udp,rate=1500kbit,ect=1,start=1.5,stop=3)
	stats=$(tc -n "$rtr" -s -j qdisc show dev to_rcv handle 10:)
	cat "$tracing/trace" >"$tmp/trace"

	for name in {early,forced}_marks {early,forced,overflow}_drops; do
		kind=${name#*_}
		count=$(traced "ared_${kind%s}" "${name%_*}")
		check_eq "the traced $name" "$count" "$(json_get "$stats" "$name")"
		check_range "$name" "$count" 1 500
	done
	check_eq "the packets that arrived with CE" "$(json_get "$flows" marks)" \
		"$(grep -c ared_mark: "$tmp/trace")"
	check_eq "the events whose queue does not fit their cause" "$(awk -F '[ =]+' '
		{ for (i = 1; i < NF; i++) v[$i] = $(i + 1) }
		/cause=early/ && (v["avg_queue"] < 3000 || v["avg_queue"] > 12000) ||
		/cause=forced/ && v["avg_queue"] < 12000 ||
		/cause=overflow/ && v["backlog"] + v["len"] <= 30000' "$tmp/trace")" ''
}

# No change is missed if each event starts from the value at which the last ended.
test_every_change_of_max_p_is_traced()
{
	local rule line last events change='qdisc change dev to_rcv parent 1:1 ared'
	local burst=type=udp,rate=2mbit,ect=1

	trace ared_max_p
	dumbbell 1mbit 10 ared limit 60000 min 3000 max 9000 max_p 0.125 wq 0.1 adapt off
	for rule in feng floyd 'auto max_p auto'; do
		: >"$tracing/trace"
		tc -n "$rtr" -batch - <<<"$change adapt $rule"
		"$bin/flowgen" --from "$snd" --to "$rcv" --time 3 \
			"$burst",{stop=0.2,'start=1,stop=1.2','start=2,stop=2.2'} >/dev/null
		tc -n "$rtr" -batch - <<<"$change adapt off max_p 0.125"

		last=125000000 events=0
		while read -r line; do
			[[ $line =~ old_max_p=([0-9]+)\ max_p=([0-9]+) ]] || continue
			check_eq "under $rule, the old max_p in '$line'" "${BASH_REMATCH[1]}" "$last"
			last=${BASH_REMATCH[2]} events=$((events + 1))
		done < <(cat "$tracing/trace")
		check_eq "the last max_p under $rule" "$last" 125000000
		check_range "the events under $rule" "$events" 3 2000
	done
}

# perf reads these files, and knows no names from our source.
test_formats_stand_alone()
{
	local event format

	trace
	for event in ared_mark ared_drop ared_max_p; do
		format=$(<"$tracing/events/ared/$event/format")
		check_match "the format of $event" "$format" 'field:char dev\[16\].*print fmt'
		[[ ${format#*print fmt} != *ARED_* ]] || fail "an enum's name is left in: $format"
	done
}

run_tests "$@"
