#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The cases of "make test-package" that only build, and so need no VM. They run
# in a chroot of the clean Debian with 6.1, each on what the last has left.
# shellcheck disable=SC2154,SC2317
# shellcheck source=selftests/lib.sh
source "$(dirname "$0")/../lib.sh"
# shellcheck source=selftests/package/files.sh
source "$root/selftests/package/files.sh"

[[ $root == /srv/test ]] || fail "this is for the chroot of 'make test-package' alone"
version=$(<"$root/VERSION")

# check_built_for SERIES
check_built_for()
{
	local trees=(/lib/modules/"$1".*/updates/dkms)

	check_eq "the modules for $1" "$(modinfo -F version "${trees[0]}"/*.ko* | xargs)" \
		"$version $version $version $version $version"
}

test_make_install_dkms_and_uninstall()
{
	list_files >"$tmp/files"
	quietly make -C "$root/ared-$version" install-dkms
	check_built_for 6.1
	quietly make -C "$root/ared-$version" uninstall
	check_nothing_left "$tmp/files"
}

test_a_new_kernel_gets_the_modules()
{
	quietly apt-get -y install "$root"/*.deb
	check_built_for 6.1
	check_refused 'packages are installed' make -C "$root/ared-$version" install-dkms

	# Nothing boots this root.
	echo update_initramfs=no >/etc/initramfs-tools/update-initramfs.conf
	rm /etc/kernel/postinst.d/initramfs-tools
	quietly apt-get update
	quietly apt-get -y --no-install-recommends install linux-{image,headers}-6.12-amd64
	check_built_for 6.12
}

# The hook's exit status is that of the kernel package's installation.
test_an_unsupported_kernel_installs_without_them()
{
	local release

	mkdir -p /lib/modules/{5.10.0,7.2.0,10.1.0,6.6.0-no-qdiscs}/build/include
	echo CONFIG_INET=y >/lib/modules/6.6.0-no-qdiscs/build/.config
	for release in 5.10.0 7.2.0 10.1.0 6.6.0-no-qdiscs; do
		quietly /etc/kernel/postinst.d/dkms "$release"
		check_match "the hook's output" "$(<"$tmp/output")" "ared does not support Linux $release"
		check_eq "DKMS" "$(dkms status -k "$release" | grep "$release" || :)" ''
	done
}

run_tests "$@"
