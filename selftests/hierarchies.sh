#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# ared under and over other qdiscs, one tree on each device and named after it.
# A count that goes wrong at any level shows as a backlog that never drains.
# shellcheck disable=SC2154
# shellcheck source=selftests/lib.sh
source "$(dirname "$0")/lib.sh"
# shellcheck source=selftests/lib/stress.sh
source "$root/selftests/lib/stress.sh"

ARED='ared limit 60000 min 2000 max 8000'
FLOWS='ared limit 60000'
# A debug kernel cannot flood so many links at the full rate.
KBIT=$((${ARED_SLOW:-0} ? 400 : 2000))
SHAPER="tbf rate ${KBIT}kbit burst 10000 limit 100000"
HOUSEHOLD='diffserv4 triple-isolate nat wash ack-filter-aggressive ingress'
PARENTS=(mq htb hfsc drr qfq ets prio tbf)
declare -A CHILDREN=(
	[bfifo]='bfifo limit 20000'
	[head_drop]='pfifo_head_drop limit 10'
	[codel]='codel target 1ms interval 5ms noecn'
	[fq_codel]='fq_codel limit 15 target 1ms interval 5ms noecn'
	[sfq]='sfq limit 10'
	[tbf]="tbf rate $((KBIT / 2))kbit burst 10000 limit 30000"
	[cake]="cake bandwidth $((KBIT / 2))kbit rtt 5ms memlimit 40000"
	[netem]='netem delay 5ms duplicate 30% loss 10% limit 20'
	[ared]='ared limit 20000 noecn noflows'
	[flows]='ared limit 20000 noecn'
	[household]="ared limit 20000 $HOUSEHOLD"
	[shaper]="ared limit 20000 rate $((KBIT / 2))kbit"
)

# under PARENT: the commands that put ared, as a:, below it. A parent that does
# not shape gets a shaper above it, which also makes it peek.
under()
{
	local add="qdisc add dev $1" class="class add dev $1 parent 2: classid 2:1" queue

	case $1 in
	mq)
		echo "$add root handle 2: mq"
		for queue in '' 2 3 4; do
			if [[ $ARED == "$FLOWS"* ]]; then
				echo "$add parent 2:${queue:-1} handle a$queue: $ARED rate ${KBIT}kbit"
				continue
			fi
			echo "$add parent 2:${queue:-1} handle a$queue: $ARED"
			echo "$add parent a$queue: $SHAPER"
		done
		return ;;
	htb)
		echo "$add root handle 2: htb default 1"
		echo "$class htb rate ${KBIT}kbit quantum 1514" ;;
	hfsc)
		echo "$add root handle 2: hfsc default 1"
		echo "$class hfsc sc rate ${KBIT}kbit ul rate ${KBIT}kbit" ;;
	tbf)
		echo "$add root handle 2: $SHAPER" ;;
	*)
		echo "$add root handle 1: $SHAPER" ;;&
	drr | qfq)
		echo "$add parent 1: handle 2: $1"
		echo "$class $1"
		echo "filter add dev $1 parent 2: matchall classid 2:1" ;;
	ets | prio)
		echo "$add parent 1: handle 2: $1 bands 2 priomap 0 0 0 0 0 0 0 0" ;;
	esac
	echo "$add parent 2:1 handle a: $ARED"
}

# traffic DEVICE...: about 10 Mbit/s of all sorts, which leaves the queues full.
traffic()
{
	local IFS=,

	in_ns "$ns" "$bin/frames" flood "$*" "$(effort 12 40)" 20000 ect6 udp big syn big gso6 big \
		bare-ack bare-ack voice
}

# counts KEY: that statistic of the ared under test, as lines of "DEVICE VALUE".
counts()
{
	tc -n "$ns" -s qdisc show | awk -v key="$1" '
		$1 == "qdisc" { dev = $3 ~ /^a.?:/ ? $5 : "" }
		dev { for (i = 1; i < NF; i++) if ($i == key) sum[dev] += $(i + 1) }
		END { for (dev in sum) print dev, sum[dev] }'
}

# check_works DEVICE...: every tree drains, and then carries one more packet.
check_works()
{
	local before stalled

	check_drains "$@"
	before=$(counts Sent)
	sleep 1
	(IFS=, && in_ns "$ns" "$bin/frames" flood "$*" 8 10000 ect)
	check_drains "$@"
	stalled=$(counts Sent | grep -Fx "$before") || return 0
	fail "nothing more passes: $stalled"
}

check_congested()
{
	check_eq "the trees with a queue to act on" "$(counts '(dropped' | grep -vc ' 0$')" $#
}

build_parents()
{
	local parent

	need_module sch_{htb,hfsc,drr,qfq,ets,prio,tbf} cls_matchall
	quiet_namespace "${PARENTS[@]:1}"
	ip -n "$ns" link add mq mtu 9000 numtxqueues 4 up type dummy
	for parent in "${PARENTS[@]}"; do
		under "$parent"
	done | tc -n "$ns" -batch -
}

check_under_others()
{
	build_parents
	traffic "${PARENTS[@]}"
	check_congested "${PARENTS[@]}"
	check_works "${PARENTS[@]}"
}

test_under_other_qdiscs()
{
	check_under_others
}

test_flows_under_other_qdiscs()
{
	ARED=$FLOWS check_under_others
}

# Room for three packets, so a segment often pushes out the one before it.
test_a_tiny_limit_under_other_qdiscs()
{
	ARED="$FLOWS limit 4600" check_under_others
}

test_a_household_under_other_qdiscs()
{
	ARED="$FLOWS $HOUSEHOLD memlimit 20000" check_under_others
}

# Not qfq, which on older kernels crashes over any qdisc that holds packets back.
test_the_shaper_under_other_qdiscs()
{
	PARENTS=(mq htb hfsc drr ets prio tbf)
	ARED="$FLOWS rate $((KBIT / 2))kbit" check_under_others
}

check_over_others()
{
	local child

	need_module sch_{htb,codel,fq_codel,sfq,tbf,cake,netem}
	quiet_namespace "${!CHILDREN[@]}"
	for child in "${!CHILDREN[@]}"; do
		under htb | sed "s/dev htb/dev $child/"
		echo "qdisc add dev $child parent a: ${CHILDREN[$child]}"
	done | tc -n "$ns" -batch -
	traffic "${!CHILDREN[@]}"
	check_congested "${!CHILDREN[@]}"
	check_works "${!CHILDREN[@]}"
}

test_over_other_qdiscs()
{
	check_over_others
}

test_the_shaper_over_other_qdiscs()
{
	ARED="$ARED rate $((KBIT * 3 / 4))kbit" check_over_others
}

# A full hhf makes room for a large packet by dropping a small one, and reports neither.
test_survives_a_child_that_miscounts()
{
	local before

	need_module sch_{tbf,hhf}
	quiet_namespace out
	tc -n "$ns" -batch - <<-END
		qdisc add dev out root handle 1: tbf rate 100kbit burst 1600 limit 1
		qdisc add dev out parent 1: handle a: ared limit 1m min 200k max 400k
		qdisc add dev out parent a: hhf limit 10
	END
	in_ns "$ns" "$bin/frames" flood out 25 100 ect
	in_ns "$ns" "$bin/frames" flood out 5 100 big
	sleep 2
	before=$(counts Sent)
	in_ns "$ns" "$bin/frames" flood out 5 50000 ect
	check_eq "bytes that pass afterwards" "$(counts Sent)" "out $((${before#* } + 1000))"
}

# rebuild STEP...: the parent has packets counted, and perhaps one peeked at, at each.
rebuild()
{
	local step

	build_parents
	for step; do
		traffic "${PARENTS[@]}"
		# shellcheck disable=SC2059
		printf "qdisc $step\n" "${PARENTS[@]}" | tc -n "$ns" -batch -
	done
	check_works "${PARENTS[@]}"
}

test_rebuilt_while_full()
{
	rebuild 'change dev %s handle a: ared limit 10000 min 1000 max 2000' \
		"change dev %s handle a: $ARED" 'replace dev %s parent a: handle b: pfifo limit 20' \
		'replace dev %s parent a: handle c: ared' 'del dev %s parent a: handle c:'
}

test_switched_between_modes_while_full()
{
	ARED=$FLOWS rebuild 'change dev %s handle a: ared '{noflows,'auto flows','buckets 16'} \
		'change dev %s handle a: ared limit 10000' \
		'replace dev %s parent a: handle b: pfifo limit 20' 'del dev %s parent a: handle b:' \
		'change dev %s handle a: ared noflows'
}

test_hosts_and_classes_changed_while_full()
{
	local steps=('diffserv8 dsthost' 'besteffort flowblind nonat no-split-gso'
		     'precedence dual-srchost nat memlimit 9000'
		     'noflows auto isolation,diffserv nonat no-ack-filter')

	ARED="$FLOWS $HOUSEHOLD" rebuild "${steps[@]/#/change dev %s handle a: ared }"
}

run_tests "$@"
