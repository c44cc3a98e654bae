# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2154,SC2034
# A line with a hop on each side of it, for "auto".
#
#   $ns ---- $modem ==the line== $isp ---- $srv     10.0.3.2, fd00:3::2
#   eth0       |                   '------ $far     10.0.4.2
#   10.0.1.2   '---- $lan 10.0.5.2

PING=type=probe,size=56,gap=0.05

# cable NUMBER ROUTER HOST DEVICE: the router's end is portNUMBER, and is the host's gateway.
cable()
{
	ip -n "$2" -batch - <<-END
		link add port$1 address 02:00:00:00:0$1:01 up type veth peer name $4 netns $3
		address add 10.0.$1.1/24 dev port$1
		address add fd00:$1::1/64 dev port$1 nodad
		neighbour add 10.0.$1.2 lladdr 02:00:00:00:0$1:02 dev port$1
		neighbour add fd00:$1::2 lladdr 02:00:00:00:0$1:02 dev port$1
	END
	ip -n "$3" -batch - <<-END
		link set $4 address 02:00:00:00:0$1:02 gso_max_segs 1 up
		address add 10.0.$1.2/24 dev $4
		address add fd00:$1::2/64 dev $4 nodad
		neighbour add 10.0.$1.1 lladdr 02:00:00:00:0$1:01 dev $4
		neighbour add fd00:$1::1 lladdr 02:00:00:00:0$1:01 dev $4
		route add default via 10.0.$1.1
		route add default via fd00:$1::1
	END
}

# line_rate up|down RATE [MS]: prints a command. The delay is each way's; the buffer holds 3 s.
line_rate()
{
	local place="$modem qdisc replace dev dsl"

	[[ $1 == up ]] || place="$isp qdisc replace dev port2"
	echo "tc -n $place root handle 1: netem delay ${3:-15}ms rate $2 limit 1000"
}

set_line()
{
	eval "$(line_rate "$@")"
}

# a_line_with_hops: of 4 Mbit/s each way.
a_line_with_hops()
{
	local each

	need_module veth sch_netem sch_ared
	ns_add ns modem isp srv far lan
	dev=eth0
	for each in "$modem" "$isp"; do
		set_sysctl "$each" net.ipv4.ip_forward=1 net.ipv6.conf.all.forwarding=1
	done
	cable 1 "$modem" "$ns" eth0
	cable 2 "$isp" "$modem" dsl
	cable 3 "$isp" "$srv" eth0
	cable 4 "$isp" "$far" eth0
	cable 5 "$modem" "$lan" eth0
	ip -n "$isp" route add default via 10.0.2.2
	ip -n "$isp" route add default via fd00:2::2
	set_line up 4mbit
	set_line down 4mbit
	goes_by up
}

# goes_by up|down [PEER ITS-ADDRESS]: the way of the flows that follow.
goes_by()
{
	ends=(--from "$ns" --to "${2:-$srv}" --addr "${3:-10.0.3.2}")
	[[ $1 == up ]] || ends=(--from "${2:-$srv}" --to "$ns" --addr "${3:-10.0.1.2}")
}

# flows ARGUMENT...: sets $result.
flows()
{
	result=$("$bin/flowgen" "${ends[@]}" "$@")
}

# load GROUP...: in the background, until the case ends.
load()
{
	spawn "$ns" "$bin/flowgen" "${ends[@]}" --time 100 "$@" >/dev/null
	loader=$!
}

# gets LO HI MS: so many Mbit/s of goodput, and a ping waits no longer, beyond the line's 15 ms.
gets()
{
	check_range Mbit/s "$(calc "$(json_get "$result" goodput_bps) / 1e6")" "$1" "$2"
	check_range "a ping's time" "$(json_get "$result" ping_ms)" 0 $(($3 + 15))
}

# line KEY [DEV]: of the upload's shaper.
line()
{
	local json

	json=$(tc -n "$ns" -s -j qdisc show dev "${2:-$dev}" root)
	json_get "${json#*\"line\":}" "$1"
}

rests_on()
{
	[[ $(line basis "${2-}") == "$1" ]]
}

pings_sent()
{
	in_ns "$modem" nft list counter inet watch pings | awk '$1 == "packets" { print $2 }'
}

# count_pings: those that reach the modem, for pings_sent.
count_pings()
{
	need_module nf_tables
	in_ns "$modem" nft -f - <<-END
		table inet watch {
			counter pings {}
			chain in {
				type filter hook prerouting priority 0
				icmp type echo-request counter name pings
			}
		}
	END
}
