#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Which kernel the VM gets: in each state of Debian's archive, and on other distributions.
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

test_an_unsigned_image_in_a_package_of_its_own()
{
	check_eq "the choice" "$(pick 7.3 {headers,modules,binary-unsigned}-7.3.4+deb13-amd64)" \
		"linux-headers-7.3.4+deb13-amd64 linux-binary-unsigned-7.3.4+deb13-amd64"
}

test_the_newest_of_all_is_no_release_candidate()
{
	check_eq "the choice" "$(pick newest {headers,image}-{6.19.14,7.9.2,7.10.1}+deb14-amd64 \
		{headers,image}-7.11-amd64 headers-7.10.2+deb14-amd64)" \
		"linux-headers-7.10.1+deb14-amd64 linux-image-7.10.1+deb14-amd64"
}

# A made-up machine for scripts/kernel, whose /etc/os-release has those lines.
machine()
{
	export ARED_SYSTEM=$tmp/system ARED_CACHE=$tmp/cache
	mkdir -p "$ARED_SYSTEM"/{etc,boot}
	printf '%s\n' "$@" >"$ARED_SYSTEM/etc/os-release"
}

install_kernel()
{
	local modules=$ARED_SYSTEM/lib/modules/$1

	mkdir -p "$modules"/{build,kernel/{net/sched,drivers/gpu}}
	touch "$modules"/{build/Makefile,modules.{builtin,builtin.modinfo,order},kernel/drivers/gpu/a.ko}
	echo "image $1" >"$ARED_SYSTEM/boot/vmlinuz-$1"
	echo red | zstd -q >"$modules/kernel/net/sched/sch_red.ko.zst"
	printf 'CONFIG_%s=m\n' VIRTIO_PCI NET_9P_VIRTIO 9P_FS OVERLAY_FS SERIAL_8250_CONSOLE NET_NS \
		NET_SCHED >"$modules/build/.config"
}

test_each_distribution_has_its_usual_kernels()
{
	machine ID=debian 'VERSION_ID="12"'
	check_eq "Debian 12's" "$("$root/scripts/kernel" --usual)" "6.1 6.12"
	machine 'VERSION_ID="13"' ID=debian
	check_eq "Debian 13's" "$("$root/scripts/kernel" --usual)" 6.12
	machine ID=ubuntu ID_LIKE=debian 'VERSION_ID="24.04"'
	check_eq "Ubuntu's" "$("$root/scripts/kernel" --usual)" host
}

test_elsewhere_the_running_kernel_serves_or_else_the_newest()
{
	local kernel

	machine ID=fedora
	install_kernel 99.9.0
	install_kernel 99.10.0
	kernel=$("$root/scripts/kernel" default 2>/dev/null)
	check_eq "the image" "$(<"$kernel/image")" "image 99.10.0"
	check_eq "the modules" "$(find "$kernel/modules/kernel" -type f -printf '%f ' -exec cat {} +)" \
		"sch_red.ko red"
	install_kernel "$(uname -r)"
	check_eq "the release" "$(<"$("$root/scripts/kernel" default 2>/dev/null)/release")" "$(uname -r)"
}

test_it_says_what_the_hosts_kernel_lacks()
{
	machine ID=fedora
	install_kernel 99.1.0
	sed -i /9P_FS/d "$ARED_SYSTEM/lib/modules/99.1.0/build/.config"
	check_refused 'kernel 99.1.0 .*missing: .  CONFIG_9P_FS$' "$root/scripts/kernel" host
	rm -r "$ARED_SYSTEM"/{lib/modules/99.1.0/build,boot/vmlinuz-99.1.0}
	check_refused 'its image, .*its headers, ' "$root/scripts/kernel" host
}

test_no_release_has_both()
{
	check_refused 'no kernel 6.12 with its headers' pick 6.12 image-6.12.6-amd64 \
		headers-6.12.7-amd64 {headers,image}-6.1.0-59-amd64
}

run_tests "$@"
