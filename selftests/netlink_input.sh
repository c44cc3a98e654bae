#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Made-up netlink messages; tools/nlfuzz/main.c lists the properties that must hold.
# shellcheck disable=SC2154
# shellcheck source=selftests/lib.sh
source "$(dirname "$0")/lib.sh"
# shellcheck source=selftests/lib/stress.sh
source "$root/selftests/lib/stress.sh"

# fuzz ROUNDS UNSHARE-OPTION...
fuzz()
{
	local counts

	need_module dummy sch_tbf sch_ared
	counts=$(unshare --net "${@:2}" sh -e <<-END
		echo 1 >/proc/sys/net/ipv6/conf/default/disable_ipv6
		ip link add d0 up type dummy
		tc qdisc add dev d0 root handle 1: tbf rate 2mbit burst 1600 limit 100000
		'$bin/nlfuzz' d0 $1
	END
	)
	check_range "the requests accepted" "${counts% *}" $(($1 / 4)) "$1"
	check_range "the requests refused" "${counts#* }" $(($1 / 4)) "$1"
}

test_accepted_or_refused_with_no_change()
{
	fuzz "$(effort 3000 10000)"
}

test_from_a_user_namespace()
{
	unshare --map-root-user true || skip "user namespaces are not allowed"
	ARED_SEED=$((${ARED_SEED:-1} + 1)) fuzz 200 --map-root-user
}

run_tests "$@"
