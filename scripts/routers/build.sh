# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2154,SC2034
# For scripts/test-routers: builds for $arch in $out, and packs a root for it.

STRICT='-O2 -Werror'
TOOLS=(backlog flowgen frames peer)
# Debian's, with glibc. All other commands are busybox's.
PROGRAMS=(bin/busybox bin/bash bin/ip bin/ss sbin/tc usr/bin/jq sbin/ethtool usr/sbin/nft)
KERNEL_MODULES=(act_mirred cls_matchall cls_u32 dummy ifb nft_chain_nat nft_masq sch_htb sch_ingress
	sch_netem sch_plug sch_tbf veth crc32c_generic)

# The Makefiles write beside the sources, so they are given links to them.
link_sources()
{
	mkdir -p "$out"
	find "$out" -path "$out/fs" -prune -o -xtype l -exec rm {} +
	find "$root"/{Kbuild,VERSION,check,include,lab/run,lib,net,selftests,service,tc-plugin} \
		-path "$root/selftests/bin" -prune -o -type f ! -name '*.mod.c' \
		\( -name '*.[ch]' -o -name '*.mk' -o -name Kbuild -o -name Makefile -o -name VERSION \) \
		-print | while read -r file; do
		file=${file#"$root"/}
		[[ -L $out/$file ]] && continue
		mkdir -p "$(dirname "$out/$file")"
		ln -s "$root/$file" "$out/$file"
	done
}

cross_make()
{
	env -u CC MAKEFLAGS='' make -s -j"$jobs" -C "$@" >&2
}

build_units()
{
	local sources=("$root"/selftests/unit/*.c)

	sources=("${sources[@]##*/}")
	units=("${sources[@]%.c}")
	cross_make "$out/selftests" units CC="$triplet-gcc" CFLAGS="$STRICT -static" SANITIZE=
}

build_router()
{
	local folder

	cross_make "$dir/build" M="$out" CROSS_COMPILE="$triplet-" CC="$triplet-gcc" KCFLAGS=-Werror \
		modules 2> >(sed '/Skipping BTF generation/d' >&2)
	for folder in service check; do
		cross_make "$out/$folder" CROSS_COMPILE="$dir/musl/" CFLAGS="$STRICT" \
			LDFLAGS=-Wl,--allow-shlib-undefined,-rpath,/lib/musl
	done
	cross_make "$out/selftests" "${TOOLS[@]/#/bin/}" CC="$dir/musl/gcc" CFLAGS="$STRICT"
	# A plugin shares the C library of the tc that loads it.
	cross_make "$out/tc-plugin" CROSS_COMPILE="$triplet-" CFLAGS="$STRICT"
}

# add_libraries FILE: those that it needs, and that they need.
add_libraries()
{
	local name

	for name in $(readelf -d "$1" | sed -n 's/.*(NEEDED).*\[\(.*\)\]/\1/p'); do
		[[ ! -f $fs/lib/$name ]] || continue
		cp -L "$(find "$dir"/system/{,usr/}lib/"$triplet" -maxdepth 1 -name "$name")" "$fs/lib/"
		add_libraries "$fs/lib/$name"
	done
}

add_programs()
{
	local program

	for program in "${PROGRAMS[@]}"; do
		cp -L "$dir/system/$program" "$fs/bin"
		add_libraries "$dir/system/$program"
	done
	cp -r "$dir/system/etc/iproute2" "$fs/etc"
}

loader_of()
{
	readelf -l "$1" | sed -n 's|.*interpreter: /lib/\(.*\)\]|\1|p'
}

# Debian's libraries ask for glibc's loader, and for a few functions that musl lacks. A
# library of that name with those functions settles both.
add_musl()
{
	cp -L "$dir/musl/usr/lib/${triplet/gnu/musl}/libc.so" "$fs/lib/$(loader_of "$out/check/ared-check")"
	"$dir/musl/gcc" -shared -fPIC -o "$fs/lib/musl/$(loader_of "$fs/bin/tc")" \
		"$root/scripts/routers/fortify.c"
	cp -L "$dir/system/usr/lib/$triplet/libjson-c.so.5" "$fs/lib"
}

add_modules()
{
	local tree=$fs/lib/modules/$release module

	mkdir -p "$tree/updates" "$out/lib/modules"
	cp "$dir"/modules/modules.{builtin*,order} "$tree"
	ln -sfn "$dir/modules" "$out/lib/modules/$release"
	[[ -f $dir/modules/modules.dep ]] || depmod -b "$out" "$release"
	modprobe -d "$out" -S "$release" -C /dev/null -a --show-depends "${KERNEL_MODULES[@]}" |
		sed -n 's|^insmod .*/kernel/\(.*\.ko\).*|kernel/\1|p' | sort -u |
		(cd "$dir/modules" && xargs cp --parents -t "$tree")
	for module in "$out"/net/*/*.ko; do
		"$triplet-objcopy" --strip-debug "$module" "$tree/updates/${module##*/}"
	done
	depmod -b "$fs" "$release"
}

# The tests find our programs where they would be in a checkout.
add_project()
{
	(cd "$root" && cp -r --parents VERSION selftests/{*.sh,settings,lib,routers} sqm "$fs/ared")
	(cd "$out" && cp --parents check/ared-check service/ared-setup tc-plugin/q_ared.so \
		"${TOOLS[@]/#/selftests/bin/}" "$fs/ared")
	cp "$root/scripts/routers/init" "$fs"
}

make_root()
{
	fs=$out/fs
	rm -rf "$fs"
	mkdir -p "$fs"/{ared,bin,dev,etc,lib/musl,proc,run,sbin,sys,tmp,usr/{bin,sbin},var/lib}
	ln -s ../run "$fs/var/run"
	add_programs
	add_musl
	add_modules
	add_project
}

pack_root()
{
	(cd "$fs" && find . | cpio -o -H newc -R 0:0 --quiet) >"$out/initrd"
}
