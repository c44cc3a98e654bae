#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The service on drawn routers: the firewall holds, all see each packet once, and both directions
# are shaped and shared by host. ARED_SEED draws others.
# shellcheck disable=SC2154 source=selftests/lib.sh
source "$(dirname "$0")/lib.sh"
# shellcheck source=selftests/lib/setup.sh
source "$root/selftests/lib/setup.sh"
# shellcheck source=selftests/lib/router.sh
source "$root/selftests/lib/router.sh"

UP=3 DOWN=4
# The marked datagrams are told by their length, which any rule can see under any header.
MARKED=5 ALLOWED=400 BLOCKED=250 HEADERS=100

# draw VARIABLE CHOICE...
draw()
{
	local choices=("${@:2}")

	state=$(((state * 1103515245 + 12345) % 2147483648))
	printf -v "$1" %s "${choices[(state >> 12) % ${#choices[@]}]}"
}

# On the lowest device and on the line's, each ahead of a flowtable and behind one.
add_chains()
{
	local device priority

	rules <<<$'add table netdev fw\nadd counter netdev fw seen'
	chains=0
	for device in $(printf '%s\n' wan "$dev" | sort -u); do
		for priority in -500 500; do
			((++chains))
			rules <<-END
				add chain netdev fw c$chains { type filter hook ingress device $device priority $priority; }
				add rule netdev fw c$chains meta length $ALLOWED-$((ALLOWED + HEADERS)) counter name seen
			END
		done
	done
	rules <<-END
		add chain netdev fw block { type filter hook ingress device ${blocker/top/$dev} priority 0; }
		add rule netdev fw block meta length $BLOCKED-$((BLOCKED + HEADERS)) drop
	END
}

# One that merely accepts, after one that counts the marked.
add_filters()
{
	need_module sch_ingress cls_bpf cls_matchall act_gact
	tc -n "$ns" -batch - <<-END
		qdisc add dev wan clsact
		filter add dev wan ingress pref 1 bpf bytecode "5,128 0 0 0,53 0 2 $ALLOWED,37 1 0 $((ALLOWED + HEADERS)),6 0 0 4294967295,6 0 0 0" action pass
		filter add dev wan ingress pref 2 matchall action pass
	END
}

filtered()
{
	json_get "$(tc -n "$ns" -s -j filter show dev wan ingress pref 1)" packets
}

# capture DEVICE: prints a line for each marked datagram that arrives there.
capture()
{
	local index

	index=$(in_ns "$ns" cat "/sys/class/net/$1/ifindex")
	# shellcheck disable=SC2016
	spawn "$ns" perl -e '$| = 1; socket S, 17, 3, 0; bind S, pack "S n i x12", 17, 3, shift;
		print "ready\n"; while (recv S, $_, 2000, 0) { print "marked\n" if /A{40}/ }' "$index" \
		>"$tmp/capture.$1"
	wait_until 10 grep -q ready "$tmp/capture.$1"
}

# send_marked ADDRESS LETTER BYTES: from the ISP, to port 9.
send_marked()
{
	local text i

	printf -v text "%$3s" ''
	for ((i = 0; i < MARKED; i++)); do
		echo "printf ${text// /$2} >/dev/udp/$1/9"
	done | in_ns "$isp" bash
}

check_firewall()
{
	local address=198.51.100.2 device seen filtered

	((family == 4)) || address=fd00:f::2
	rules <<-END
		add table inet arrived
		add counter inet arrived allowed
		add counter inet arrived blocked
		add chain inet arrived in { type filter hook input priority 0; }
		add rule inet arrived in udp dport 9 udp length $((ALLOWED + 8)) counter name allowed drop
		add rule inet arrived in udp dport 9 counter name blocked drop
	END
	for device in $(printf '%s\n' wan "$dev" | sort -u); do
		capture "$device"
	done
	seen=$(counted netdev fw seen) filtered=$(filtered)
	send_marked $address B $BLOCKED
	send_marked $address A $ALLOWED
	sleep 0.5

	check_eq "what is blocked, and has arrived" "$(counted inet arrived blocked)" 0
	check_eq "what is allowed, and has arrived" "$(counted inet arrived allowed)" $MARKED
	check_eq "the count of $chains chains" $(($(counted netdev fw seen) - seen)) $((chains * MARKED))
	check_eq "the filter's count" $(($(filtered) - filtered)) $MARKED
	for device in wan "$dev"; do
		check_eq "the capture on $device" "$(grep -c marked "$tmp/capture.$device")" $MARKED
	done
}

# try_router STACK [FLOWTABLE]: the rest is drawn.
try_router()
{
	local stack=$1 flowtable family nat when blocker segments

	state=$(cksum <<<"${ARED_SEED:-1} $*" | cut -d' ' -f1)
	draw flowtable before after
	draw family 4 6
	draw nat true true false
	draw when before after
	draw blocker wan top
	draw segments 1 1 64
	[[ $stack != any ]] || draw stack "${STACKS[@]}"
	flowtable=${2:-$flowtable}
	note "$stack, IPv$family, NAT $nat, flowtable $flowtable, rules $when, blocked on $blocker," \
		"$segments segments"

	need_cmd nft perl
	a_router "$stack"
	! $nat || add_nat
	[[ $flowtable != before ]] || add_flowtable
	[[ $when != before ]] || { add_chains && add_filters; }
	configure "upload = $UP Mbit" "download = $DOWN Mbit" 'options = overhead 0'
	setup start
	[[ $flowtable != after ]] || add_flowtable_later
	[[ $when != after ]] || { add_chains && add_filters; }

	check_way download $DOWN
	check_way upload $UP
	[[ $flowtable == none ]] ||
		check_range "the packets that were not offloaded" "$(counted inet fast slow)" 1 500
	check_firewall
}

for stack in "${STACKS[@]}"; do
	eval "test_offloading_on_$stack() { try_router $stack; }"
done
for n in 1 2 3; do
	eval "test_without_offloading_$n() { try_router any none $n; }"
done

needs_exact_time
run_tests "$@"
