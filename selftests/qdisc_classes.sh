#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# DiffServ classes, marks, filters and wash, seen on the wire.
# shellcheck disable=SC2154 source=selftests/lib.sh
source "$(dirname "$0")/lib.sh"
# shellcheck source=selftests/lib/streams.sh
source "$root/selftests/lib/streams.sh"

# The link is 320 frames a second, and a heavy stream wants it all.
LINK=2560kbit
HEAVY=ect,gap=2500
# DS fields, all ECN-capable.
CS1=0x22 AF41=0x8a EF=0xba CS7=0xe2

test_each_class_gets_its_threshold_and_the_rest_is_not_wasted()
{
	alone rate "$LINK" diffserv4
	streams 4 "$HEAVY"{",tos=$CS1",,",tos=$AF41",",tos=$EF"}
	check_rates 20 60 160 80
	streams 2 "$HEAVY,tos=$CS1"
	check_rates 320
	change diffserv3
	streams 4 ect6,gap=2500{",tos=$CS1",",tos=$AF41",",tos=$EF"}
	check_rates 20 220 80
	change precedence
	streams 4 "$HEAVY"{,",tos=$CS7"}
	check_rates 194 126
	change besteffort
	streams 2 "$HEAVY"{,",tos=$CS1"}
	check_rates 160 160
}

test_without_a_rate_classes_share_in_proportion()
{
	shaped htb "$LINK" diffserv4
	streams 4 "$HEAVY" "$HEAVY,n=9,tos=$EF"
	check_rates 256 64
}

# Forty per cent of the link, in frames of four packets, where a flow's share is a ninth.
test_a_marked_call_loses_nothing()
{
	alone rate "$LINK" diffserv4
	streams 5 "$HEAVY,n=8" udp,burst=4,gap=31000,tos=$((AF41 - 2))
	check_unharmed 1 30
}

# Every code point goes to the class that cake gives it.
test_code_points_are_sorted_as_by_cake()
{
	local mode kind dscp all=() bytes=()

	need_cmd jq
	need_module sch_cake
	backlog_device 1
	for dscp in {0..63}; do
		all+=("ect,count=1,len=$((100 + dscp * dscp / 3 + dscp)),tos=$((dscp << 2))")
	done
	for mode in diffserv3 diffserv4 diffserv8 precedence; do
		bytes=()
		for kind in cake ared; do
			tc -n "$ns" qdisc replace dev d0 root "$kind" "$mode"
			streams 0.1 "${all[@]}"
			bytes+=("$(tc -n "$ns" -s -j qdisc show dev d0 |
				jq -c '.[0] | (.tins // .classes) | map(.sent_bytes // .bytes)')")
		done
		check_eq "the bytes of each class under $mode" "${bytes[1]}" "${bytes[0]}"
	done
}

test_a_mark_or_a_priority_chooses_the_class()
{
	alone rate "$LINK" diffserv4 fwmark 0x70
	streams 4 "$HEAVY"{",mark=0x1f,tos=$EF",",mark=0x70",",priority=0x100003",",mark=0x40"}
	check_rates 20 60 160 80
}

# filter WORD...: for packets to 192.0.0.9.
filter()
{
	need_module cls_u32 act_skbedit act_gact
	tc -n "$ns" filter add dev d0 parent 10: protocol ip u32 match ip dst 192.0.0.9 "$@"
}

test_a_filter_chooses_the_class()
{
	alone rate "$LINK" diffserv3
	filter action skbedit priority 10:1
	streams 4 "$HEAVY,dst=9" "$HEAVY"
	check_rates 20 300
}

test_a_filter_chooses_the_flow_or_the_host()
{
	alone rate "$LINK"
	filter classid 0:7
	streams 3 "$HEAVY,dst=9,n=6" "$HEAVY"
	check_rates 160 160
	tc -n "$ns" filter del dev d0 parent 10:
	change dual-srchost
	filter classid 5:0
	streams 3 "$HEAVY,dst=9,n=6,src=1,srcs=6" "$HEAVY"
	check_rates 160 160
}

test_a_flow_filter_shares_by_host_as_on_fq_codel()
{
	need_module cls_flow
	alone rate "$LINK"
	tc -n "$ns" filter add dev d0 parent 10: handle 1 protocol ip flow map key src and 0xff
	streams 3 "$HEAVY,src=1,n=6" "$HEAVY,src=2"
	check_rates 160 160
}

test_a_filter_drops_in_both_modes()
{
	local about

	shaped htb "$LINK"
	filter action drop
	for about in flows noflows; do
		change "$about"
		streams 0.2 ect,gap=10000{",dst=9",}
		check_stream 0 passed 0
		check_stream 1 lost 0
	done
	show
	check_eq drops "$(shown drops)" 40
	check_refused 'parent is the qdisc' tc -n "$ns" filter add dev d0 parent 10:1 u32 match u8 0 0
}

test_wash_clears_the_code_point_after_it_has_counted()
{
	local about i

	alone rate "$LINK" diffserv3 wash
	streams 3 {ect,ect6,vlan,gso}",gap=2500,len=1000,tos=$EF" "$HEAVY"
	check_stream 4 per_second 233 247
	for i in 0 1 2 3; do
		check_stream "$i" dscp 0
		check_stream "$i" marked 1 1000
	done
	change besteffort
	for about in 'noflows 0' 'nowash 46'; do
		change "${about% *}"
		streams 0.1 "ect,gap=10000,tos=$EF"
		check_stream 0 dscp "${about#* }"
	done
}

test_waits_are_shown_by_class()
{
	local stats

	need_cmd jq
	alone rate "$LINK" diffserv3 nodrop
	streams 1.5 ect,burst=9,gap=50000 "ect,gap=50000,start=40,tos=$EF"
	show
	stats=$(jq -c '.[0].classes[1]' <<<"$shown")
	check_range "best effort's mean" "$(json_get "$stats" mean_wait)" 12000 13000
	check_range "its peak" "$(json_get "$stats" peak_wait)" 24500 25500
	check_eq "its packets" "$(json_get "$stats" packets)" 270
	check_range "voice's peak" "$(jq '.[0].classes[2].peak_wait' <<<"$shown")" 0 100
}

needs_exact_time
run_tests "$@"
