#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# What make and DKMS do with a kernel that is too old, too new, or known to be broken.
# shellcheck disable=SC2154
# shellcheck source=selftests/lib.sh
source "$(dirname "$0")/../lib.sh"

# A copy of the sources that knows 5.15 to 7.3, and that 6.2 and 7.5.1 are broken.
make_sources()
{
	cp -r "$root"/{dkms.conf,VERSION,include} "$tmp"
	sed -i 's/\(OLDEST_KERNEL\t\).*/\1515/; s/\(NEWEST_KERNEL\t\).*/\1703/
		s/\(BROKEN_KERNELS\t\).*/\1"6.2 7.5.1"/' "$tmp/include/ared/kernels.h"
	printf '%s\n' "include $tmp/include/ared/compat.mk" 'all: ; @:' >"$tmp/Makefile.build"
}

by_make()
{
	local major minor

	IFS=.- read -r major minor _ <<<"$1"
	MAKEFLAGS='' make -s -f "$tmp/Makefile.build" "src=$tmp" "KERNELRELEASE=$1" \
		"VERSION=$major" "PATCHLEVEL=$minor"
}

# As DKMS does: it sources the file, and holds the release against the pattern.
by_dkms()
{
	# shellcheck disable=SC2016
	action=build kernelver=$1 bash -c \
		'source "$0"; [[ -z $BUILD_EXCLUSIVE_KERNEL || $kernelver =~ $BUILD_EXCLUSIVE_KERNEL ]]' \
		"$tmp/dkms.conf"
}

# check_verdict builds|warns|refuses RELEASE...
check_verdict()
{
	local release way said verdict

	make_sources
	for release in "${@:2}"; do
		for way in by_make by_dkms; do
			verdict=builds
			said=$("$way" "$release" 2>&1) || verdict=refuses
			if [[ $verdict == builds && $said ]]; then
				check_match "the warning" "$said" "[Ww]arning: .*${release/+/.} is newer"
				verdict=warns
			fi
			check_eq "$release $way" "$verdict" "$1"
		done
	done
}

test_a_known_kernel_builds_in_silence()
{
	check_verdict builds 5.15.0-91-generic 6.1.0-59-amd64 6.20.1 7.3-amd64 7.3.4+deb13-amd64
}

test_a_newer_kernel_builds_with_a_warning()
{
	check_verdict warns 7.4.0-rc1 7.5.10 7.10.2+deb14-amd64 10.1.0
}

test_an_older_kernel_is_refused()
{
	check_verdict refuses 5.14.21 5.4.0-1 4.19.0
}

test_a_broken_series_or_release_is_refused()
{
	check_verdict refuses 6.2.16 6.2-amd64 7.5.1 7.5.1+deb14-amd64 7.5.1-arch1
}

run_tests "$@"
