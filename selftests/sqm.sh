#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# sqm/ared.qos, on the wire. It runs in a stand-in for sqm-scripts, or in the real one:
#
#   scripts/vm env SQM_SCRIPTS=/path/to/its/checkout selftests/sqm.sh
#
# shellcheck disable=SC2154,SC2034 source=selftests/lib.sh
source "$(dirname "$0")/lib.sh"
# shellcheck source=selftests/lib/setup.sh
source "$root/selftests/lib/setup.sh"

if [[ ${SQM_SCRIPTS-} && ! -f $SQM_SCRIPTS/src/start-sqm ]]; then
	fail "SQM_SCRIPTS is not a checkout of sqm-scripts: $SQM_SCRIPTS has no src/start-sqm"
fi

# The real one reads /etc/sqm, so a copy is made to read $tmp/sqm.
copy_the_real_one()
{
	mkdir "$tmp/sqm/lib"
	cp "$SQM_SCRIPTS"/{src/*,platform/linux/sqm-bin} "$root"/sqm/* "$tmp/sqm/lib"
	sed -i "s|/etc/sqm|$tmp/sqm|g" "$tmp"/sqm/lib/*
	sed "s|/usr/lib/sqm|$tmp/sqm/lib|; s|/run/sqm|$tmp/sqm/run|" \
		"$SQM_SCRIPTS/platform/linux/sqm.conf" >"$tmp/sqm/sqm.conf"
}

a_router()
{
	a_line
	ARED_RUN_DIR=$tmp/none
	mkdir "$tmp/sqm"
	[[ -z ${SQM_SCRIPTS-} ]] || copy_the_real_one
	before=$(everything)
}

# sqm start|stop: sets $said. Its exit status is 0 whatever happens.
sqm()
{
	local command=("$root/selftests/lib/sqm_stand_in.sh" "$tmp/sqm/$dev.iface.conf"
		"$root/sqm/ared.qos")

	[[ -z ${SQM_SCRIPTS-} ]] || command=("$tmp/sqm/lib/sqm-bin")
	said=$(in_ns "$ns" sh "${command[@]}" "$1" "$dev" 2>&1)
}

try()
{
	printf '%s\n' SCRIPT=ared.qos UPLINK=1000 DOWNLINK=2000 "$@" >"$tmp/sqm/$dev.iface.conf"
	sqm start
}

start()
{
	try "$@"
	check_match "what sqm said" "$said" 'ared.qos was started'
	[[ $said != *ERROR* && $said != *WARNING* ]] || fail "sqm complained: $said"
}

stop()
{
	sqm stop
	check_eq "what is left" "$(everything)" "$before"
}

# send up|down SECONDS ARGUMENT...: sets $result.
send()
{
	local ends=(--from "$snd" --to "$rcv")

	[[ $1 == up ]] || ends=(--from "$rcv" --to "$snd" --addr 10.0.1.1)
	result=$("$bin/flowgen" "${ends[@]}" --time "$2" "${@:3}")
}

# option up|down KEY
option()
{
	local device=$dev

	[[ $1 == up ]] || device=ifb4$dev
	json_get "$(tc -n "$ns" -s -j qdisc show dev "$device" root)" "$2"
}

test_shapes_both_ways_and_leaves_nothing()
{
	a_router
	start UPLINK=2000 DOWNLINK=5000
	goes up 1.75 2
	goes down 4.2 5
	stop
}

test_a_rate_of_0_leaves_that_way_alone()
{
	a_router
	start UPLINK=0
	check_eq "the rates" "$(rates)" ifb4eth0=2Mbit
	stop
	start DOWNLINK=0
	check_eq "the rates" "$(rates)" eth0=1Mbit
	stop
}

# The datagrams are IP packets of 100 bytes, of which 72 are goodput. A size table counts
# from the Ethernet header, as it does under sqm's own scripts.
test_counts_the_link_layer()
{
	local bytes settings

	a_router
	while read -r bytes settings; do
		start UPLINK=200 "$settings"
		send up 1.5 --warmup 0.5 type=udp,size=72,rate=200kbit --queue "$snd,$dev,$(option up handle),200kbit"
		check_range "the bytes that a packet counts for under $settings" \
			"$(calc "200000 / 8 / $(json_get "$result" packets)")" $((bytes - 2)) $((bytes + 2))
		stop
	done <<-END
		114 LINKLAYER=none OVERHEAD=44
		144 LINKLAYER=ethernet OVERHEAD=44
		200 LINKLAYER=ethernet OVERHEAD=44 STAB_MPU=200 LLAM=cake
		159 LINKLAYER=atm OVERHEAD=40
		158 LINKLAYER=ethernet OVERHEAD=44 LLAM=tc_stab
	END
	start LINKLAYER=atm OVERHEAD=40 STAB_MPU=96
	check_eq "the download's" "$(option down overhead) $(option down mpu) $(option down atm)" '40 96 atm'
}

# marks up|down: how many reach the far end.
marks()
{
	local far=$rcv

	[[ $1 == up ]] || far=$snd
	send "$1" 2 n=2,cc=cubic
	in_ns "$far" cat /proc/net/netstat | awk '$1 == "IpExt:" {
		if (column) print $column; else while ($++column != "InCEPkts"); }'
}

test_ecn_is_set_for_each_way()
{
	a_router
	start EECN=NOECN
	check_eq "marks on the upload" "$(marks up)" 0
	check_range "marks on the download" "$(marks down)" 1 1000
	stop
	start IECN=NOECN
	check_range "marks on the upload" "$(marks up)" 1 1000
	check_eq "ecn on the download" "$(option down ecn)" false
}

# check_download SETTINGS SHARE-LO SHARE-HI ARRIVES: of a flow marked CS1, beside a plain one.
check_download()
{
	local marked

	start "$1"
	in_ns "$ns" nft 'flush ruleset; add table ip seen
		add chain ip seen in { type filter hook input priority 0; }
		add rule ip seen in ip dscp cs1 counter'
	send down 2 --warmup 1 type=udp,rate=2mbit,dscp=8 type=udp,rate=2mbit
	check_range "its share under $1" "$(json_get "${result#*\"groups\"}" share_pct)" "$2" "$3"
	marked=$(json_get "$(in_ns "$ns" nft -j list ruleset)" packets)
	check_eq "whether the mark arrives" $((marked > 0)) "$4"
	stop
}

test_the_dscp_of_a_download_is_ignored_and_cleared_unless_told_otherwise()
{
	need_cmd nft
	a_router
	check_download '' 45 55 0
	check_download ZERO_DSCP_INGRESS=0 45 55 1
	check_download IGNORE_DSCP_INGRESS=0 2 12 0
}

test_advanced_options_win()
{
	local way keys=(isolation nat diffserv ingress target limit) key shown

	a_router
	start ETARGET=20ms ITARGET=auto ELIMIT=100 ILIMIT=200 \
		"EQDISC_OPTS='dual-srchost diffserv4'" "IQDISC_OPTS='nonat egress limit 50000'"
	for way in up down; do
		for key in "${keys[@]}"; do
			shown+=" $(option "$way" "$key")"
		done
	done
	check_eq "${keys[*]}" "$shown" \
		' dual-srchost true diffserv4 false 20000 151400 triple-isolate false besteffort false 4000 50000'
	stop
	start EQDISC_OPTS=noflows
	check_eq "flows" "$(option up flows) $(option down flows)" 'false true'
}

# refused REGEX SETTING...
refused()
{
	try "${@:2}"
	check_match "the answer to ${*:2}" "$said" "$1"
	[[ $said != *'was started'* ]] || fail "it claims to have started: $said"
	check_eq "what is left" "$(everything)" "$before"
}

test_a_mistake_is_named_and_leaves_nothing()
{
	a_router
	refused "UPLINK is '10M', and should be a whole number" UPLINK=10M
	refused "IECN is 'yes'" IECN=yes
	refused "ETARGET is '5'" ETARGET=5
	refused "ILIMIT is '1k'" ILIMIT=1k
	refused "LINKLAYER is 'dsl'" LINKLAYER=dsl
	refused 'overhead.*out of range' LINKLAYER=atm OVERHEAD=999
	TC_LIB_DIR=$tmp refused 'Unknown qdisc.*the upload of eth0 could not.*the download of eth0'
}

test_one_ways_failure_leaves_the_other_shaped()
{
	a_router
	try IQDISC_OPTS=autorate-ingress
	check_match "the answer" "$said" 'download = auto.*the download of eth0 could not be set up'
	check_eq "the rates" "$(rates)" eth0=1Mbit
	goes up 0.85 1
	goes down 20 1000
	stop
}

test_the_firewalls_ingress_holds()
{
	a_router
	in_ns "$ns" nft 'add table netdev fw
		add chain netdev fw in { type filter hook ingress device eth0 priority -500; }
		add rule netdev fw in icmp type echo-request drop'
	start
	check_refused '100% packet loss' in_ns "$rcv" ping -qc1 -W1 10.0.1.1
	goes down 1.7 2
	stop
}

test_takes_the_place_of_an_ifb_and_its_filter()
{
	need_module ifb sch_ingress cls_u32 act_mirred
	a_router
	ip -n "$ns" link add ifb4eth0 up type ifb
	tc -n "$ns" -batch - <<-END
		qdisc add dev eth0 ingress
		filter add dev eth0 ingress u32 match u32 0 0 action mirred egress redirect dev ifb4eth0
	END
	start
	goes down 1.7 2
	stop
}

needs_exact_time
run_tests "$@"
