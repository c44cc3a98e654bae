# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2154
# For scripts/test-routers: fills $dir from Debian's archive for $arch.
#
#   image  release  build/  modules/   the kernel, as scripts/kernel lays one out
#   system/                            Debian's programs and libraries
#   musl/                              musl, libmnl and json-c, and a gcc for them

# The last release that has mipsel.
SUITE=bookworm
SYSTEM_PACKAGES=(busybox bash iproute2 jq nftables ethtool libjson-c5)
LIBRARY_PACKAGES=(libmnl0 libmnl-dev libjson-c5 libjson-c-dev)

use_suite()
{
	local mirror

	command -v apt-get >/dev/null || die "fetching Debian's packages for $arch needs apt-get"
	update_lists
	mirror=$(debian_mirror)
	[[ $mirror ]] || die "apt has no source for Debian's archive, where the $arch kernel is"
	use_sources -o "APT::Architecture=$arch" -o "APT::Architectures=$arch,$1" \
		<<<"deb [arch=$arch,$1] $mirror $SUITE main"
}

# fetch_kernel HOST-ARCHITECTURE: Kbuild's own programs are to run here.
fetch_kernel()
{
	local headers release

	headers=$(depends "linux-headers-$flavour")
	[[ $headers ]] || die "the mirror has no linux-headers-$flavour in Debian $SUITE"
	release=${headers#linux-headers-}
	# shellcheck disable=SC2046
	unpack_packages "$dir/files" "$headers" "linux-image-$release" \
		$(depends "$headers" | sed -n "/^linux-headers-/p; s/^\(linux-kbuild-[0-9.]*\).*/\1:$1/p")
	ln -s "files/usr/src/$headers" "$dir/build"
	sed -i "s|/usr/src/|$dir/files/usr/src/|" "$dir/build/Makefile"
	copy_modules "$dir/files/lib/modules/$release"
	mv "$dir"/files/boot/vmlinu?-"$release" "$dir/image"
	rm -r "$dir/files/lib/modules"
	echo "$release" >"$work/release"
}

fetch_system()
{
	# shellcheck disable=SC2046
	unpack_packages "$dir/system" $(private_apt apt-get install --simulate \
		--no-install-recommends "${SYSTEM_PACKAGES[@]}" | awk '$1 == "Inst" { print $2 }')
}

fetch_musl()
{
	local musl=$dir/musl name=${triplet/gnu/musl}

	unpack_packages "$musl" musl musl-dev linux-libc-dev "${LIBRARY_PACKAGES[@]}"
	ln -s ../linux ../asm-generic "../$triplet/asm" "$musl/usr/include/$name"
	sed "s|/usr/[a-z]*/$name|$musl&|g" "$musl/usr/lib/$name/musl-gcc.specs" >"$musl/specs"
	printf '#!/bin/sh\nexec %s-gcc -specs "%s" "$@"\n' "$triplet" "$musl/specs" >"$musl/gcc"
	chmod +x "$musl/gcc"
	# The package's link is absolute.
	ln -sf "$musl/lib/$name/libc.so" "$musl/usr/lib/$name"
	cp -r "$musl"/usr/include/{libmnl,json-c} "$musl/usr/include/$name"
	cp -L "$musl/usr/lib/$triplet"/lib{mnl,json-c}.so "$musl/usr/lib/$name"
}

# A subshell, for the lock and the trap.
fetch_router()
(
	lock "$dir.lock"
	packages="${SYSTEM_PACKAGES[*]} ${LIBRARY_PACKAGES[*]}"
	[[ ! -f $dir/release ]] || ! grep -sqxF "$packages" "$dir/packages" || return 0
	say "fetching Debian's kernel and programs for $arch into $dir"
	work=$dir.work host=$(dpkg --print-architecture 2>/dev/null || :)
	trap 'rm -rf "$work"' EXIT
	rm -rf "$dir" "$work"
	mkdir -p "$dir" "$work"
	use_suite "$host"
	fetch_kernel "$host"
	fetch_system
	fetch_musl
	echo "$packages" >"$dir/packages"
	mv "$work/release" "$dir"
)
