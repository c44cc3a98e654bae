#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The tools as a router has them: from a compiler with a prefix, against musl, for
# a tc that exports nothing.
# shellcheck disable=SC2154
# shellcheck source=selftests/lib.sh
source "$(dirname "$0")/../lib.sh"

# In a copy of the sources. A router's toolchain has the kernel's headers and
# libraries; musl-gcc has to borrow those named.
a_toolchain_with()
{
	local name folder

	need_cmd musl-gcc
	mkdir "$tmp/borrowed"
	(cd "$root" && find VERSION check include lib net service tc-plugin -type f \
		\( -name '*.[ch]' -o -name '*.mk' -o -name Makefile -o -name VERSION \) \
		-exec cp --parents -t "$tmp" {} +)
	for name in linux asm asm-generic "$@"; do
		for folder in /usr/include{,/"$(gcc -dumpmachine)"}/"$name"; do
			[[ ! -d $folder ]] || ln -sfn "$folder" "$tmp/borrowed/$name"
		done
	done
	for name in mnl json-c; do
		ln -s "$(gcc -print-file-name="lib$name.so")" "$tmp/borrowed"
	done
}

# build FOLDER [TARGET]
build()
{
	env -u CC MAKEFLAGS='' make -s -C "$tmp/$1" "${@:2}" CROSS_COMPILE=musl- CFLAGS=-Werror \
		CPPFLAGS="-isystem $tmp/borrowed" LDFLAGS="-L$tmp/borrowed -Wl,--allow-shlib-undefined"
}

test_all_build_against_musl()
{
	a_toolchain_with libmnl json-c
	build tc-plugin
	build check
	build service
	check_match "the plugin's libc" "$(readelf -d "$tmp/tc-plugin/q_ared.so")" 'NEEDED.*\[libc\.so\]'
	check_match "ared-check's loader" "$(readelf -l "$tmp/check/ared-check")" ld-musl
	check_match "ared-setup's loader" "$(readelf -l "$tmp/service/ared-setup")" ld-musl
}

test_the_plugin_needs_no_library()
{
	a_toolchain_with
	build tc-plugin
	check_refused 'needs the headers json-c.* libmnl' build check
	check_refused 'needs the headers .*libmnl' build service
	check_match "the plain build" "$(build check if-possible 2>&1)" 'is left out\.$'
}

# musl binds every symbol on loading, and OpenWrt's tc exports next to none.
test_the_plugin_needs_no_symbol_of_tc()
{
	check_eq "what libc does not supply" "$(ldd -r "$TC_LIB_DIR/q_ared.so" 2>&1 | grep undefined || :)" ''
}

run_tests "$@"
