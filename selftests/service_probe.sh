#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The probes' sender, on the wire: what a probe is, and that it leaves by the line's device.
# shellcheck disable=SC2154
# shellcheck source=selftests/lib.sh
source "$(dirname "$0")/lib.sh"
# shellcheck source=selftests/lib/router.sh
source "$root/selftests/lib/router.sh"

TARGETS=(10.0.2.1 fd00:2::1)

# both COMMAND...: an ip command in $ns, for each family.
both()
{
	ip -n "$ns" -4 "$@"
	ip -n "$ns" -6 "$@"
}

# two_lines [STACK]: $dev has no default route yet, and the main table's goes by another line.
#
#   other -- $ns  $dev ---------- $isp ---------- $far
#                 198.51.100.2    198.51.100.1    10.0.2.1
two_lines()
{
	local each

	need_module veth dummy nf_tables
	ns_add ns isp far
	ip -n "$ns" -6 rule show &>/dev/null || skip "the kernel has no policy routing"
	for each in "$ns" "$isp" "$far"; do
		set_sysctl "$each" net.ipv6.conf.default.accept_dad=0 net.ipv4.icmp_ratemask=0 \
			net.ipv6.icmp.ratelimit=0 net.ipv4.conf.all.rp_filter=0 \
			net.ipv4.conf.default.rp_filter=0
	done
	set_sysctl "$isp" net.ipv4.ip_forward=1 net.ipv6.conf.all.forwarding=1
	dumbbell_port far 2 "$far" | ip -n "$isp" -batch -
	dumbbell_host "$far" 2
	ip -n "$ns" link add wan type veth peer name wan netns "$isp"
	line_end "$isp" 1 "${1:-plain}"
	line_end "$ns" 2 "${1:-plain}"
	dev=$top
	both route del default
	ip -n "$ns" -batch - <<-END
		link add other up type dummy
		address add 192.0.2.2/24 dev other
		address add 2001:db8::2/64 dev other nodad
		route add default via 192.0.2.1
		route add default via 2001:db8::1
	END
	coproc sender { in_ns "$ns" "$bin/probe" "$dev" 0xc00c1e05; }
}

# routes WORD...: default routes by the line's gateways.
routes()
{
	ip -n "$ns" route add default via 198.51.100.1 "$@"
	ip -n "$ns" route add default via fd00:f::1 "$@"
}

# send TTL ANSWER: a probe of each family.
send()
{
	local target answer

	for target in "${TARGETS[@]}"; do
		echo "$target $1" >&"${sender[1]}"
		read -r answer <&"${sender[0]}"
		check_eq "the answer for $target" "$answer" "$2"
	done
}

# has NAMESPACE COUNTER N: ICMP's, and ICMPv6's.
has()
{
	[[ $(in_ns "$1" nstat -asz "Icmp$2" "Icmp6${2/Reps/Replies}" |
		awk '/^Icmp/ { print $2 }' | xargs) == "$3 $3" ]]
}

# The kernels on the way check the checksums.
are_answered()
{
	send 1 sent
	wait_until 5 has "$ns" InTimeExcds 1
	send 64 sent
	wait_until 5 has "$ns" InEchoReps 1
}

test_a_probe_has_its_size_number_and_cookie()
{
	local four=0xc00c1e05c00c1e05c00c1e05c00c1e05 at ipv4='' ipv6='' n

	two_lines
	routes metric 2000
	for at in 8 24 40 56 72; do
		ipv4+=" @th,$((8 * at)),128 $four"
		ipv6+=" @th,$((8 * at)),128 $four"
	done
	in_ns "$far" nft -f - <<-END
		add table inet t
		add counter inet t good
		add chain inet t in { type filter hook input priority 0; }
		add rule inet t in meta length 136 ip ttl 8 icmp sequence { 1, 3, 5 } $ipv4 \
			@th,704,128 $four @th,800,128 $four counter name good
		add rule inet t in meta length 136 ip6 hoplimit 8 icmpv6 sequence { 2, 4, 6 } $ipv6 \
			@th,640,128 $four counter name good
	END
	for n in 1 2 3; do
		send 9 sent
		wait_until 5 has "$ns" InEchoReps "$n"
	done
	check_eq "the good ones" "$(ns=$far counted inet t good)" 6
}

test_errors_neither_fail_later_probes_nor_pile_up()
{
	local n

	two_lines
	routes metric 2000
	are_answered
	for ((n = 0; n < 10; n++)); do
		send 1 sent
	done
	wait_until 5 has "$ns" InTimeExcds 11
	check_eq "what the sockets hold" "$(in_ns "$ns" ss -Hwan | awk '{ print $2 }' | xargs)" '0 0'
}

test_a_table_that_is_picked_by_source()
{
	two_lines
	routes table 7
	ip -n "$ns" rule add from 198.51.100.2 table 7
	ip -n "$ns" -6 rule add from fd00:f::2 table 7
	are_answered
}

test_a_table_that_is_picked_by_device()
{
	two_lines
	routes table 7
	both rule add oif "$dev" table 7
	are_answered
}

test_a_table_that_only_forwarded_packets_get()
{
	two_lines
	routes table 7000
	both rule add iif other table 7000
	are_answered
}

# As mwan3 does it: what has no mark gets the other line's, and may go by no other.
test_a_table_that_is_picked_by_mark()
{
	two_lines
	routes table 7
	both route add default dev other table 8
	both rule add pref 1 fwmark 0x700/0x3f00 table 7
	both rule add pref 2 fwmark 0x800/0x3f00 table 8
	both rule add pref 3 fwmark 0x800/0x3f00 unreachable
	rules <<-END
		add table inet t
		add chain inet t out { type route hook output priority -150; }
		add rule inet t out icmp type echo-request mark 0 mark set 0x800
		add rule inet t out icmpv6 type echo-request mark 0 mark set 0x800
	END
	are_answered
}

test_one_path_of_several()
{
	two_lines
	both route del default
	ip -n "$ns" -batch - <<-END
		route add default nexthop via 192.0.2.1 weight 200 nexthop via 198.51.100.1
		route add ::/0 nexthop via 2001:db8::1 weight 200 nexthop via fd00:f::1
	END
	are_answered
}

test_a_vrf()
{
	need_module vrf
	two_lines
	set_sysctl "$ns" net.ipv6.conf.all.keep_addr_on_down=1
	ip -n "$ns" -batch - <<<$'link add red up type vrf table 7\n'"link set $dev master red"
	routes table 7
	are_answered
}

test_pppoe_with_no_gateway()
{
	two_lines pppoe
	both route add default dev "$dev" table 7
	ip -n "$ns" rule add from 198.51.100.2 table 7
	ip -n "$ns" -6 rule add from fd00:f::/64 table 7
	are_answered
}

test_a_tunnel()
{
	need_module ipip
	two_lines
	ip -n "$ns" -batch - <<-END
		link add tun up type ipip local 198.51.100.2 remote 198.51.100.1 ttl 64
		address add 10.0.3.2 peer 10.0.3.1 dev tun
		route add default dev tun table 7
	END
	ip -n "$isp" -batch - <<-END
		link add tun up type ipip local 198.51.100.1 remote 198.51.100.2 ttl 64
		address add 10.0.3.1 peer 10.0.3.2 dev tun
	END
	check_eq "the answer" "$(in_ns "$ns" "$bin/probe" tun 1 <<<'10.0.2.1 64')" sent
	wait_until 5 has_one_reply
}

has_one_reply()
{
	[[ $(in_ns "$ns" nstat -asz IcmpInEchoReps) =~ Reps\ +1\  ]]
}

# As OpenWrt has it. The other line's address would not be answered.
test_a_delegated_prefix_and_a_link_local_gateway()
{
	two_lines
	ip -n "$isp" -batch - <<-END
		address add fe80::1/64 dev wan nodad
		route del ::/0
		route add fd00:d::/48 via fe80::2 dev wan
	END
	ip -n "$ns" -batch - <<-END
		address del fd00:f::2/64 dev wan
		address add fe80::2/64 dev wan nodad
		link add lan up type dummy
		address add fd00:d::1/64 dev lan nodad
		route add default via 198.51.100.1 metric 9
		route add ::/0 from fd00:d::/48 via fe80::1 dev wan
	END
	are_answered
}

test_masquerade_with_random_ids()
{
	need_module nft_masq
	two_lines
	routes table 7
	rules <<-END
		add table inet nat
		add chain inet nat out { type nat hook postrouting priority 100; }
		add rule inet nat out oifname $dev masquerade fully-random
	END
	are_answered
}

test_it_says_why_not_and_follows_the_routes()
{
	two_lines
	send 64 'Network is unreachable'
	routes table 7
	sleep 2.5
	are_answered
	rules <<-END
		add table inet t
		add chain inet t out { type filter hook output priority 0; policy drop; }
	END
	send 64 'Operation not permitted'
}

test_steady_routes_are_read_once()
{
	local n

	need_cmd strace
	two_lines
	routes table 7
	# The kernel may be a second late to announce the new devices' state.
	sleep 2
	for n in 1 2 3; do
		printf '%s 64\n' "${TARGETS[@]}"
		sleep 2.5
	done | in_ns "$ns" strace -o "$tmp/calls" -e trace=sendto "$bin/probe" wan 1 >/dev/null
	has "$ns" InEchoReps 3
	check_eq "the dumps of routes, rules and addresses" "$(grep -c AF_NETLINK "$tmp/calls")" 5
}

test_a_host_with_ipv6_disabled()
{
	two_lines
	routes table 7
	set_sysctl "$ns" net.ipv6.conf.all.disable_ipv6=1
	check_eq "the answers" "$(in_ns "$ns" "$bin/probe" wan 1 <<<'fd00:2::1 64 10.0.2.1 64')" \
		$'Network is unreachable\nsent'
	wait_until 5 has_one_reply
}

needs_exact_time
run_tests "$@"
