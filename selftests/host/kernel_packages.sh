#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Which of Debian's kernels the VM gets, in each state of the archive.
# shellcheck disable=SC2154
# shellcheck source=selftests/lib.sh
source "$(dirname "$0")/../lib.sh"

# pick SERIES PACKAGE..., each without its "linux-"
pick()
{
	printf 'linux-%s\n' "${@:2}" | "$root/scripts/kernel-packages" "$1"
}

test_the_newest_plain_signed_one_of_the_series()
{
	check_eq "the choice" "$(pick 6.1 {headers,image}-6.1.0-{9,59,58}-amd64 \
		image-6.1.0-59-amd64-{unsigned,dbg} {headers,image}-6.1.0-60-{cloud,rt}-amd64 \
		{headers,image}-{6.12.1+deb12-,6.1-,}amd64)" \
		"linux-headers-6.1.0-59-amd64 linux-image-6.1.0-59-amd64"
}

test_an_update_that_waits_to_be_signed()
{
	check_eq "the choice" "$(pick 6.12 {headers,image}-6.12-amd64 image-6.12.121+deb12-amd64 \
		headers-6.12.122+deb12-{amd64,common} image-6.12.122+deb12-amd64-unsigned)" \
		"linux-headers-6.12.122+deb12-amd64 linux-image-6.12.122+deb12-amd64-unsigned"
}

test_headers_that_have_no_image_yet()
{
	check_eq "the choice" "$(pick 6.12 headers-6.12.{6,7}-amd64 image-6.12.6-amd64)" \
		"linux-headers-6.12.6-amd64 linux-image-6.12.6-amd64"
}

test_no_release_has_both()
{
	check_refused 'no kernel 6.12 with its headers' pick 6.12 image-6.12.6-amd64 \
		headers-6.12.7-amd64 {headers,image}-6.1.0-59-amd64
}

run_tests "$@"
