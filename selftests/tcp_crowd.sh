#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Many sockets cost the algorithms no memory.
# shellcheck disable=SC2154
# shellcheck source=selftests/lib.sh
source "$(dirname "$0")/lib.sh"
# shellcheck source=selftests/lib/stress.sh
source "$root/selftests/lib/stress.sh"

test_5000_sockets()
{
	local name users objects memory base_objects=0 base_memory=0 weigh=''

	need_module "${MODULES[@]:1}"
	ns_add ns
	# KASAN holds on to what is freed, and an admin's machine has other work.
	[[ -n ${ARED_SLOW-} || -z ${ARED_VM-} ]] || weigh=-w
	in_ns "$ns" "$bin/crowd" ${weigh:+"$weigh"} 5000 reno "${ALGORITHMS[@]}" >"$tmp/weights"
	while read -r name users objects memory; do
		if [[ $name == reno ]]; then
			base_objects=$objects base_memory=$memory
			continue
		fi
		check_range "the users of $name" "$users" 5000 6000
		[[ $weigh ]] || continue
		check_range "the objects that the kernel holds" "$objects" 5000 1e9
		# One for each socket would make 5000, however small.
		check_range "the objects that $name adds" $((objects - base_objects)) -1e9 2500
		# For pages and vmalloc. Slabs and threads' stacks come and go by tens of kB.
		check_range "the kB that $name adds" $((memory - base_memory)) -10000 512
	done <"$tmp/weights"
}

run_tests "$@"
