#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The cases of "make test-package" that only build, and so need no VM. They run
# in a chroot of the clean Debian with 6.1, each on what the last has left.
# shellcheck disable=SC2154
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
	quietly make -C "$root/clone" install-dkms
	check_built_for 6.1
	quietly make -C "$root/clone" uninstall
	check_nothing_left "$tmp/files"
}

test_a_failed_build_shows_why()
{
	list_files >"$tmp/files"
	cp -a "$root/clone" "$tmp"
	# shellcheck disable=SC2016
	echo '$(if $(filter clean,$(MAKECMDGOALS)),,$(error on purpose))' >>"$tmp/clone/Kbuild"
	check_refused 'on purpose.*DKMS failed' make -C "$tmp/clone" install-dkms
	quietly make -C "$tmp/clone" uninstall
	check_nothing_left "$tmp/files"
}

# This kernel's Makefile only tells what it was asked to build with.
test_dkms_takes_a_clone_and_picks_clang()
{
	local build=/lib/modules/6.6.0-clang/build

	mkdir -p "$build/include"
	defer rm -r "${build%/*}" "/usr/src/ared-$version"
	printf 'CONFIG_%s=y\n' NET_SCHED INET CC_IS_CLANG LD_IS_LLD >"$build/.config"
	: >"$build/vmlinux"
	# shellcheck disable=SC2016
	echo 'modules clean: ; @echo "with $(CC) and $(LD)"' >"$build/Makefile"
	quietly dkms add "$root/clone"
	defer dkms remove "ared/$version" --all
	check_refused 'Build of sch_ared.ko failed' /etc/kernel/postinst.d/dkms 6.6.0-clang
	check_match "the log" "$(<"/var/lib/dkms/ared/$version/build/make.log")" 'with clang and ld.lld'
}

test_the_first_release_is_upgraded()
{
	list_files >"$tmp/files"
	quietly apt-get -y install "$root"/first-release/*.deb
	version=1.0.0 check_built_for 6.1
	quietly apt-get -y install "$root"/*.deb
	check_built_for 6.1
	check_match "DKMS" "$(dkms status 2>/dev/null)" "^ared/$version, [^/]*: installed$"
	check_eq "ared-check" "$(ared-check --version)" "ared-check $version"
	check_refused "Plugin version $version$" tc qdisc add ared help
	quietly apt-get -y purge ared-dkms ared-tools
	check_nothing_left "$tmp/files"
}

test_a_new_kernel_gets_the_modules()
{
	local packages

	quietly apt-get -y install "$root"/*.deb
	check_built_for 6.1
	check_refused 'packages are installed' make -C "$root/clone" install-dkms

	# Nothing boots this root.
	echo update_initramfs=no >/etc/initramfs-tools/update-initramfs.conf
	rm /etc/kernel/postinst.d/initramfs-tools
	quietly apt-get update
	packages=$(apt-cache pkgnames linux- | "$root/clone/scripts/kernel-packages" 6.12)
	# shellcheck disable=SC2086
	quietly apt-get -y --no-install-recommends install $packages
	check_built_for 6.12
}

# The hook's exit status is that of the kernel package's installation.
test_an_unsupported_kernel_installs_without_them()
{
	local release

	mkdir -p /lib/modules/{5.10.0,6.6.0-no-qdiscs}/build/include
	echo CONFIG_INET=y >/lib/modules/6.6.0-no-qdiscs/build/.config
	for release in 5.10.0 6.6.0-no-qdiscs; do
		quietly /etc/kernel/postinst.d/dkms "$release"
		check_match "the hook's output" "$(<"$tmp/output")" "ared does not support Linux $release"
		check_eq "DKMS" "$(dkms status -k "$release" | grep "$release" || :)" ''
	done
}

run_tests "$@"
