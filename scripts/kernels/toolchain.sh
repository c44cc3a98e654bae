# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2154
# For scripts/kernel: the headers of another suite want that suite's compiler, and
# their helper programs its C library. Both are unpacked beside the kernel.

TRIPLET=x86_64-linux-gnu

wanted_compiler()
{
	sed -n 's/^CC = .*\(gcc-[0-9]*\)$/\1/p' "$dir/build/.kernelvariables"
}

can_build()
{
	command -v "$(wanted_compiler)" >/dev/null &&
		[[ $(ldd "$dir"/build/{scripts/mod/modpost*,tools/objtool/objtool*} 2>&1) != *'not found'* ]]
}

# The suite that a package was built in.
base_suite()
{
	private_apt apt-cache madison "$1" |
		sed -En '1 { s|.* ([a-z]+)[^ ]*/main .*|\1|; s/experimental/unstable/; p }'
}

# Replaces each program in the folders by a script that runs it with the toolchain's libraries.
wrap_programs()
{
	local libraries=$dir/toolchain/usr/lib/$TRIPLET:$dir/toolchain/lib/$TRIPLET loader program

	loader=$(find "$dir/toolchain" -type f -name 'ld-linux-x86-64.so.2')
	find "$@" -type f -executable ! -name '*.so*' >"$work/programs"
	while read -r program; do
		cmp -sn 4 "$program" "$loader" || continue
		mv "$program" "$program.elf"
		# shellcheck disable=SC2016
		printf '#!/bin/sh\nexec "%s" --library-path "%s" --argv0 "$0" "%s" "$@"\n' \
			"$loader" "$libraries" "$program.elf" >"$program"
		chmod +x "$program"
	done <"$work/programs"
}

fetch_toolchain()
{
	local headers=linux-headers-$1 bin=$dir/toolchain/usr/bin compiler needed

	compiler=$(wanted_compiler)
	say "fetching $compiler and its libraries for it"
	needed=$(private_apt apt-get install --simulate --no-install-recommends \
		-t "$(base_suite "$headers")" "$compiler" "$(depends "$headers" | grep ^linux-kbuild-)" |
		awk '$1 == "Inst" && $2 !~ /^linux-|san[0-9]+$/ { print $2 "=" substr($3, 2) }')
	# shellcheck disable=SC2086
	unpack_packages "$dir/toolchain" $needed
	wrap_programs "$dir"/toolchain/usr/{bin,lib*} "$dir"/files/usr/lib/linux-kbuild-*
	{
		echo "override CROSS_COMPILE = $bin/$TRIPLET-"
		[[ ! -f $bin/pahole ]] || echo "override PAHOLE = $bin/pahole"
	} >>"$dir/build/.kernelvariables"
	# Kbuild then makes no BTF, which is slow and of no use to a guest.
	rm -f "$dir/build/vmlinux"
}
