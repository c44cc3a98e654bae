# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2154,SC2034
# What the tests of robustness share.

ALGORITHMS=(subtcp ecnab lildh vegas_afr)
MODULES=(sch_ared "${ALGORITHMS[@]/#/tcp_}")

# effort QUICK LONG: make test-debug sets ARED_LONG.
effort()
{
	if [[ -n ${ARED_LONG-} ]]; then
		echo "$2"
	else
		echo "$1"
	fi
}

# quiet_namespace DEVICE...: $ns, with those dummy devices, on which it sends nothing itself.
quiet_namespace()
{
	need_module dummy sch_ared
	ns_add ns
	set_sysctl "$ns" net.ipv6.conf.default.disable_ipv6=1
	printf 'link add %s mtu 9000 up type dummy\n' "$@" | ip -n "$ns" -batch -
}

# arrive NAMESPACE redirect|mirror: what is sent into "in" there is received in
# $ns, and passed on to "out".
arrive()
{
	need_module veth sch_ingress cls_matchall act_mirred
	ip -n "$1" link add in mtu 9000 up type veth peer name port mtu 9000 netns "$ns"
	ip -n "$ns" link set port up
	tc -n "$ns" -batch - <<-END
		qdisc add dev port ingress
		filter add dev port ingress matchall action mirred egress $2 dev out
	END
}

# Prints the qdiscs and classes in $ns that hold a byte or a packet.
backlogs()
{
	{
		echo qdisc show
		printf 'class show dev %s\n' "$@"
	} | tc -n "$ns" -s -batch - |
		awk '/^(qdisc|class)/ { head = $0 }
		     $1 == "backlog" && $3 ~ /p$/ &&
		     ($2 != "0b" || $3 != "0p") { print head ":" $0 }'
}

# check_drains DEVICE...
check_drains()
{
	local tries left

	for ((tries = 0; tries < 20; tries++)); do
		sleep 0.5
		left=$(backlogs "$@")
		[[ $left ]] || return 0
	done
	fail "still queued: $left"
}

need_debugfs()
{
	mountpoint -q /sys/kernel/debug || mount -t debugfs debugfs /sys/kernel/debug
	[[ -e /sys/kernel/debug/$1 ]] || skip "the kernel has no $1"
}
