#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# ared-check: a case for each finding about queues and ECN, on a real fault.
# shellcheck disable=SC2154
# shellcheck source=selftests/lib.sh
source "$(dirname "$0")/lib.sh"
# shellcheck source=selftests/lib/checker.sh
source "$root/selftests/lib/checker.sh"
# shellcheck source=selftests/lib/rwnd.sh
source "$root/selftests/lib/rwnd.sh"

test_ecn_not_requested()
{
	healthy
	set_sysctl "$ns" net.ipv4.tcp_ecn=2 net.ipv4.ip_forward=1
	check
	finds note ecn-not-requested 'end hosts'
	set_sysctl "$ns" net.ipv4.ip_forward=0 net.ipv6.conf.all.forwarding=0
	check
	finds note ecn-not-requested 'tcp_ecn is 2.* not needed'
	mend
	check
	finds ok ecn asks

	set_sysctl "$ns" net.ipv4.tcp_ecn=2
	ip -n "$ns" route add 10.9.0.0/16 dev lo features ecn
	check
	finds ok ecn routes
}

test_ecn_in_another_namespace()
{
	local box parameters=/sys/module/tcp_subtcp/parameters

	need_module tcp_subtcp
	healthy
	ns_add box
	set_sysctl "$box" net.ipv4.tcp_congestion_control=subtcp net.ipv4.tcp_ecn=2
	fake_file "$parameters/increase" fair
	fake_file "$parameters/delay" 1
	check
	finds note ecn-not-requested "subtcp .* default in namespace $box.* works without"
	fake_file "$parameters/delay" 0
	check
	finds warning ecn-not-requested "subtcp .* default in namespace $box.* needs marks"
	mend
	check
	lacks_in ecn-not-requested "$box"
}

test_ecn_where_a_route_or_a_program_chooses()
{
	local box

	need_module tcp_ecnab tcp_diag
	need_cmd perl
	healthy
	fakes=(/lib/modules /var/lib)
	ns_add box
	set_sysctl "$box" net.ipv4.tcp_congestion_control=reno net.ipv4.tcp_ecn=2
	ip -n "$box" route add 10.9.0.0/16 dev lo congctl ecnab
	check
	finds warning ecn-not-requested "ecnab .* by a route in namespace $box"
	ip -n "$box" route del 10.9.0.0/16
	check
	lacks_in ecn-not-requested "$box"

	# 6 and 13 are IPPROTO_TCP and TCP_CONGESTION.
	spawn "$box" perl -e "socket S, 2, 1, 0; setsockopt S, 6, 13, 'ecnab'; listen S, 1;
		open F, '>', '$tmp/ready'; sleep"
	wait_until 10 test -f "$tmp/ready"
	check
	finds warning ecn-not-requested "ecnab .* by a program in namespace $box"
}

test_windows()
{
	local flows

	healthy
	dumbbell 1gbit 20
	ns=$rtr
	tc -n "$ns" qdisc replace dev to_rcv root ared rate 2mbit
	flows=("$bin/flowgen" --from "$snd" --to "$rcv" --time 1000)
	spawn "$snd" "${flows[@]}" n=2,cc=cubic
	sleep 0.5
	tc -n "$ns" qdisc change dev to_rcv root ared rwnd
	spawn "$snd" "${flows[@]}" n=3,cc=cubic,addr=fd00:2::1
	sleep 1
	check to_rcv
	finds ok windows 'steers 3 TCP connections.* 2 that opened before rwnd was on'
	check_match "the metrics" "$(in_ns "$ns" "$checker" --metrics to_rcv)" \
		'ared_rwnd_connections\{[^}]*cause="steered"\} 3'
}

test_acks_unseen()
{
	healthy
	dumbbell 1gbit 20
	ns=$rtr
	tc -n "$ns" qdisc replace dev to_rcv root ared rate 2mbit rwnd
	acks_go_another_way
	spawn "$snd" "$bin/flowgen" --from "$snd" --to "$rcv" --time 1000 n=2,cc=cubic
	sleep 0.5
	check to_rcv
	finds warning acks-unseen '2 whose ACKs do not come this way'
}

test_connections_full()
{
	healthy
	fill_a_table "$ns"
	check near
	finds note connections-full 'table of 8192'
}

# burst COUNT: small datagrams, all at once.
burst()
{
	in_ns "$ns" bash -c "exec >/dev/udp/10.9.0.2/9; printf '%s\n' {1..$1}"
}

test_no_qdisc_and_no_shaper()
{
	need_module dummy sch_ared
	healthy
	ip -n "$ns" link add "a;b" up type dummy
	ip -n "$ns" address add 10.9.0.1/24 dev "a;b"
	check "a;b"
	finds error no-qdisc 'a;b has no ared' 'root ared rate RATE$'
	tc -n "$ns" qdisc add dev "a;b" root handle 1: ared
	check "a;b"
	finds warning no-queue 'dummy devices send at once'
	mend
	check "a;b"
	finds note no-queue 'no queue has formed in it yet' ^null
	check_eq "the exit status" "$status" 0
}

test_no_qdisc_though_the_service_has_a_file()
{
	healthy
	fakes+=(/etc)
	fake_file /etc/ared/lo.conf 'upload = 1mbit'
	check lo
	finds error no-qdisc /etc/ared/lo.conf 'systemctl restart ared@lo$'
}

# Like a NIC, a tun device could push back, so it takes traffic to tell.
test_no_queue_on_a_fast_port()
{
	need_module tun sch_ared
	healthy
	make_tun "$ns"
	ip -n "$ns" address add 10.9.0.1/24 dev tun0
	tc -n "$ns" qdisc add dev tun0 root ared
	burst 1100
	check tun0
	finds note no-queue 'no queue forms.*modem, and it needs a rate' 'root ared rate RATE$'
	lacks qdisc
}

# The test kernels have no switch and no radio, so a tun plays those in sysfs.
test_dsa_and_wifi_need_a_rate()
{
	local type index

	need_module tun sch_ared
	healthy
	make_tun "$ns"
	index=$(in_ns "$ns" cat /sys/class/net/tun0/ifindex)
	fakes+=(/sys/class/net)
	for type in dsa:switch wlan:Wi-Fi wwan:modem; do
		fake_file /sys/class/net/tun0/uevent "DEVTYPE=${type%:*}"$'\n'"IFINDEX=$index"
		check tun0
		finds error no-qdisc "It needs one: .*${type#*:}"
		tc -n "$ns" qdisc add dev tun0 root ared
		check tun0
		finds warning no-queue "${type#*:}.* It needs a rate"
		tc -n "$ns" qdisc del dev tun0 root
	done

	# That of another namespace's device.
	fake_file /sys/class/net/tun0/uevent $'DEVTYPE=wlan\nIFINDEX=999'
	check tun0
	finds error no-qdisc 'it needs none'
}

test_ppp_needs_a_rate()
{
	local PPPIOCNEWUNIT=0xc004743e

	need_module ppp_generic sch_ared
	need_cmd perl
	healthy
	spawn "$ns" perl -e "open P, '+<', '/dev/ppp'; ioctl P, $PPPIOCNEWUNIT, my \$unit = pack 'i', 0;
		sleep"
	wait_until 10 tc -n "$ns" qdisc add dev ppp0 root ared 2>/dev/null
	check ppp0
	finds warning no-queue 'PPPoE.* It needs a rate'
	mend
	check ppp0
	check_eq "the exit status" "$status" 0
}

# load SECONDS GROUP: through the dumbbell, in the background.
load()
{
	"$bin/flowgen" --from "$snd" --to "$rcv" --time "$@" >/dev/null &
	defer stop_process $!
}

# traffic SECONDS GROUP: through the dumbbell, whose router is then examined.
traffic()
{
	ns=$rtr
	load "$@"
	wait $!
	healthy
	check to_rcv
}

# behind_a_modem: the router is a modem of 2 Mbit/s with a deep buffer.
behind_a_modem()
{
	need_module sch_ared
	dumbbell 2mbit 20 pfifo limit 200
	ns=$snd
	healthy
}

test_shaper_above_is_faster_than_the_modem()
{
	behind_a_modem
	tc -n "$snd" -batch - <<-END
		qdisc add dev eth0 root handle 1: htb default 1
		class add dev eth0 classid 1:1 htb rate 20mbit quantum 1514
		qdisc add dev eth0 parent 1:1 ared
	END
	load 7 n=2,cc=cubic
	wait $!
	check eth0
	finds note no-queue 'no queue forms.* rate of htb 1: is too high' 'classid 1:1 htb rate RATE$'
	lacks qdisc
	mend
	load 4 n=2,cc=cubic
	wait $!
	check eth0
	finds ok qdisc 'parent 1:1'
}

# The marks that it has made before must not pass for a queue now.
test_own_rate_has_become_faster_than_the_modem()
{
	behind_a_modem
	tc -n "$snd" qdisc add dev eth0 root ared rate 1500kbit
	load 60 n=4,cc=cubic
	sleep 3
	check eth0
	finds ok qdisc 'marked [1-9]'
	tc -n "$snd" qdisc change dev eth0 root ared rate 5mbit
	sleep 3
	check eth0
	finds note no-queue 'passing [12][.0-9]* Mbit/s.* its rate of 5 Mbit/s is too high'
	lacks qdisc
	mend
	sleep 3
	check eth0
	finds ok qdisc root
}

test_bypassed()
{
	dumbbell 100mbit 1 ared
	tc -n "$rtr" -batch - <<-END
		class add dev to_rcv classid 1:2 htb rate 100mbit quantum 1514
		filter add dev to_rcv parent 1: u32 match u32 0 0 classid 1:2
		qdisc replace dev to_rcv parent 1:1 handle 11: ared
	END
	traffic 1 type=udp,rate=15mbit
	finds note bypassed 'none of the packets that htb' '^tc filter show dev to_rcv'
}

test_netem_as_the_child()
{
	dumbbell 5mbit 1 ared
	tc -n "$rtr" qdisc add dev to_rcv parent 10:1 handle 20: netem delay 80ms
	traffic 1 n=2
	finds warning child-delays 'netem 20: as its child'
	mend
	check to_rcv
	lacks child-delays

	tc -n "$rtr" qdisc replace dev to_rcv parent 10:1 handle 21: netem loss 1%
	check to_rcv
	lacks child-delays
}

test_limit_meant_in_packets()
{
	dumbbell 2mbit 20 ared limit 2000
	ns=$rtr
	healthy
	check to_rcv
	finds warning limit-too-small '2000 bytes, which holds too few'
	ip -n "$rtr" link set to_rcv mtu 9000
	check to_rcv
	finds error limit-too-small 'holds no packets of the MTU, 9000.* is bytes'
	mend
	traffic 3 n=2
	finds ok qdisc 'has sent [4-9].. packets'
}

test_thresholds_below_one_packet()
{
	dumbbell 2mbit 20 ared min 100 max 300 2>/dev/null
	traffic 3 n=2
	finds warning threshold-too-small 'max of 300 bytes, less than one packet of 1500'
	lacks qdisc
	mend
	traffic 3 n=2
	finds ok qdisc 'has sent'

	tc -n "$rtr" qdisc change dev to_rcv parent 1:1 ared min 500 max 30000
	check to_rcv
	finds note threshold-too-small 'min of 500 bytes' 'min auto$'
	tc -n "$rtr" qdisc change dev to_rcv parent 1:1 ared min 0 max 900 avpkt 100 2>/dev/null
	check to_rcv
	lacks threshold-too-small
}

# The only router's fix that cannot be in place already is to look.
test_server_refuses_ecn_beyond_a_router()
{
	dumbbell 2mbit 20 ared
	set_sysctl "$rcv" net.ipv4.tcp_ecn=0
	traffic 10 n=6
	finds note ecn-not-seen 'marked none.* the other refuses' '^sysctl net.ipv4.tcp_ecn  #'
}

test_ecn_not_seen_on_the_sender()
{
	behind_a_modem
	tc -n "$snd" qdisc add dev eth0 root ared rate 1mbit min 3000 max 9000
	set_sysctl "$rcv" net.ipv4.tcp_ecn=0
	# The finding needs ten drops. There are 8 a second on average, and at times half that.
	load 10 n=6
	wait $!
	check eth0
	finds note ecn-not-seen 'asks for ECN, so its peers refuse' ^null
	set_sysctl "$snd" net.ipv4.tcp_ecn=2
	check eth0
	finds note ecn-not-seen 'does not ask' 'tcp_ecn=1$'
}

test_overflow()
{
	dumbbell 1mbit 1 ared limit 9000 min 1500 max 3000 adapt off
	traffic 1 type=udp,rate=2mbit,ect=1
	finds warning overflow 'full queue' 'parent 1:1 ared limit 18000$'
	mend
}

test_many_leaves_take_a_few_lines()
{
	local i text

	need_module dummy sch_htb sch_ared
	healthy
	ip -n "$ns" link add d0 type dummy
	{
		echo 'qdisc add dev d0 root handle 1: htb'
		for ((i = 1; i <= 300; i++)); do
			echo "class add dev d0 classid 1:$i htb rate 1mbit"
			echo "qdisc add dev d0 parent 1:$i ared"
		done
		echo 'qdisc change dev d0 parent 1:177 ared limit 2000'
	} | tc -n "$ns" -batch -
	check
	check_eq "the findings in JSON" "$(grep -o '"no-queue"' <<<"$report" | wc -l)" 299

	text=$(in_ns "$ns" "$checker" || :)
	check_range "the lines about the leaves" "$(grep -c 'd0' <<<"$text")" 3 8
	check_range "the whole report's bytes" "${#text}" 200 3000
	check_match "the like ones" "$text" "Likewise 298 more: d0's upload "
	check_match "the one that differs" "$text" 'parent 1:177 ared limit auto'

	text=$(grep -m1 'qdisc del' <<<"$text") || fail "no command that frees the module"
	in_ns "$ns" sh -ec "$text"
	check_eq "what that leaves" "$(tc -n "$ns" qdisc show dev d0 | cut -d' ' -f2)" htb
}

needs_exact_time
run_tests "$@"
