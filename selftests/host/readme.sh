#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The README's way without installing, in a copy of the checkout. Its lines that build run
# here, for a guest's kernel, since an emulator is too slow to compile.
# shellcheck disable=SC2154
# shellcheck source=selftests/lib.sh
source "$(dirname "$0")/../lib.sh"
# shellcheck source=selftests/lib/recipe.sh
source "$root/selftests/lib/recipe.sh"

test_without_installing()
{
	local commands kernel output

	commands=$(recipe 'Without installing' 1 README.md)
	kernel=$("$root/scripts/kernel" default)
	(cd "$root" && find . \( -name build -o -name .git -o -name bin -o -name __pycache__ \
		-o -name '*.[ks]o' \) -prune -o -print | cpio -pdm --quiet "$tmp/ared")
	output=$(cd "$tmp/ared" && KDIR=$kernel/build MAKEFLAGS='' bash -ec "$commands" 2>&1) ||
		fail "$output"
	output=$("$root/scripts/vm" "$tmp/ared/selftests/readme/guest.sh" 2>&1) || fail "$output"
}

run_tests "$@"
