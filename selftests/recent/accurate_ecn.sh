#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Each algorithm under Accurate ECN, which counts marks where classic ECN echoes
# them. Each each_NAME runs as the case ALGORITHM_NAME, with the algorithm in $cc.
# shellcheck disable=SC2154
# shellcheck source=selftests/lib.sh
source "$(dirname "$0")/../lib.sh"
# shellcheck source=selftests/lib/stress.sh
source "$root/selftests/lib/stress.sh"

CLASSIC=1
ACCURATE=3

# link MODE DUMBBELL-ARGUMENT...: the router counts the SYN-ACKs that agree to Accurate ECN.
link()
{
	need_cmd iperf3 jq nft
	dumbbell "${@:2}"
	mode=$1
	set_sysctl "$snd" "net.ipv4.tcp_ecn=$mode"
	set_sysctl "$rcv" "net.ipv4.tcp_ecn=$mode"
	in_ns "$rtr" nft -f - <<-END
		add table ip path
		add counter ip path agreed
		add chain ip path forward { type filter hook forward priority 0; }
		add rule ip path forward tcp flags & (syn|ack|cwr) == syn|ack|cwr counter name agreed
	END
}

mark_one_in()
{
	in_ns "$rtr" nft add rule ip path forward ip daddr 10.0.2.1 ip length gt 1000 ip ecn ect0 \
		numgen inc mod "$1" == 0 ip ecn set ce
}

# transfer FLOWS [SECONDS]: leaves the goodput after the start in $kbit, and the segments
# resent in $resent.
transfer()
{
	local report agreed

	spawn "$rcv" iperf3 --server --one-off >/dev/null
	wait_until 10 in_ns "$rcv" grep -q :1451 /proc/net/tcp6 /proc/net/tcp
	report=$(in_ns "$snd" iperf3 --client 10.0.2.1 --congestion "$cc" --parallel "$1" --omit 2 \
		--time "${2-3}" --length 4K --json)
	read -r kbit resent < <(jq -r '.end |
		"\(.sum_received.bits_per_second / 1000) \(.sum_sent.retransmits)"' <<<"$report")
	agreed=$(json_get "$(in_ns "$rtr" nft -j list counter ip path agreed)" packets)
	check_eq "whether the ends agreed on Accurate ECN" $((agreed > 0)) $((mode == ACCURATE))
}

each_fills_a_link_through_ared_and_loses_nothing()
{
	link "$ACCURATE" 2mbit 20 ared
	transfer 4 12
	check_eq "the number of retransmissions" "$resent" 0
	check_range "the goodput" "$kbit" 1700 2000
}

# check_both_modes RTT N [MOST]: the rate when one packet in N is marked.
check_both_modes()
{
	local classic

	# The yielding law's answer to marks: by default it would be CUBIC for most of the time.
	[[ $cc != subtcp ]] || set_param tcp_subtcp delay 0
	link "$CLASSIC" 40mbit "$1"
	mark_one_in "$2"
	transfer 1
	classic=$kbit
	check_range "the goodput under classic ECN" "$classic" 100 30000
	link "$ACCURATE" 40mbit "$1"
	mark_one_in "$2"
	transfer 1
	note "classic: $classic kbit/s, accurate: $kbit"
	check_range "its share of that under Accurate ECN" "$(calc "$kbit / $classic")" 0.7 "${3-1.4}"
}

each_answers_rare_marks_as_it_does_echoes()
{
	check_both_modes 40 30
}

# Windows are then so small that a delayed ACK would stall them. An echo repeats until it is
# answered, which makes classic ECN the slower for a window that can go below two packets.
each_answers_frequent_marks_as_it_does_echoes()
{
	if [[ $cc == subtcp ]]; then
		check_both_modes 10 4 2
	else
		check_both_modes 10 4
	fi
}

# A delayed ACK is twenty round trips here, and CWR no longer asks for a prompt one.
test_subtcp_keeps_its_rate_on_a_short_path()
{
	cc=subtcp
	need_module tcp_subtcp
	check_both_modes 2 4
}

# Most of the time that is measured follows its first trial of yielding.
test_subtcp_is_not_trapped_by_marks_that_cubic_lives_with()
{
	local rates=()

	need_module tcp_subtcp
	for cc in cubic subtcp; do
		link "$ACCURATE" 40mbit 2
		mark_one_in 4
		transfer 1
		rates+=("$kbit")
	done
	check_range "its goodput, over cubic's ${rates[0]}" "$(calc "$kbit / ${rates[0]}")" 0.7 1.2
}

test_every_byte_arrives_whatever_the_path_does()
{
	need_module tun "${MODULES[@]:1}"
	"$bin/ordeal" accurate-ecn,loss,reorder,duplicate,ack-loss,mark,two-way 60 300 100000 \
		"${ALGORITHMS[@]}" >/dev/null
	"$bin/ordeal" accurate-ecn,mark-all,stretch 60 300 100000 "${ALGORITHMS[@]}" >/dev/null
}

add_cases_for "${ALGORITHMS[@]}"
needs_exact_time
run_tests "$@"
