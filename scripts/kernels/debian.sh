# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2154
# For scripts/kernel: fetching from Debian's archive.

SUITES=(oldstable stable stable-backports unstable experimental)
apt_options=()

# Package lists of our own are fresh and need no root, and nothing counts as installed.
private_apt()
{
	"$1" -q -o "Dir::State::Lists=$work/lists" -o "Dir::Cache=$work" -o Dir::State::status=/dev/null \
		-o Debug::NoLocking=true -o "APT::Sandbox::User=$(id -un)" "${apt_options[@]}" "${@:2}"
}

# One source that fails need not be the one that has the kernel.
update_lists()
{
	mkdir -p "$work/lists/partial"
	private_apt apt-get update >/dev/null || say "going on with the package lists that came"
}

use_own_sources()
{
	command -v apt-get >/dev/null ||
		die "fetching Debian's kernel $1 needs apt-get; ask for 'host', or a built kernel tree"
	update_lists
}

debian_mirror()
{
	# shellcheck disable=SC2016
	private_apt apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | sed -n 1p
}

# use_sources [APT-OPTION...]: turns from this machine's sources to those on standard input.
# shellcheck disable=SC2120
use_sources()
{
	cat >"$work/sources.list"
	apt_options=(-o "Dir::Etc::SourceList=$work/sources.list" -o Dir::Etc::SourceParts=/dev/null
		-o APT::Default-Release= "$@")
	update_lists
}

# Turns from this machine's suites to all those on the same mirror.
use_all_suites()
{
	local mirror suite

	mirror=$(debian_mirror)
	[[ $mirror ]] ||
		die "apt has no source for Debian's kernel $1; ask for 'host', or a built kernel tree"
	use_sources < <(for suite in "${SUITES[@]}"; do
		echo "deb [arch=amd64] $mirror $suite main"
	done)
}

choose_packages()
{
	private_apt apt-cache pkgnames linux- | "$root/scripts/kernel-packages" "$1"
}

depends()
{
	private_apt apt-cache depends "$@" 2>/dev/null | awk '$1 == "Depends:" { print $2 }'
}

# unpack_packages FOLDER PACKAGE...
unpack_packages()
{
	local deb

	(cd "$work" && private_apt apt-get download "${@:2}" >/dev/null)
	for deb in "$work"/*.deb; do
		dpkg-deb -x "$deb" "$1"
		rm "$deb"
	done
}

fetch_debian()
{
	local packages release parts modules image

	use_own_sources "$1"
	if [[ $1 == newest ]] || ! packages=$(choose_packages "$1" 2>/dev/null); then
		use_all_suites "$1"
		packages=$(choose_packages "$1")
	fi
	release=${packages%% *}
	release=${release#linux-headers-}
	say "fetching Debian's kernel $release into $dir"

	# Newer releases keep the image, the modules and their lists in a package each.
	# shellcheck disable=SC2086
	mapfile -t parts < <(
		depends $packages | grep -E '^linux-(headers|kbuild|base|binary)-[0-9]'
		private_apt apt-cache pkgnames "linux-modules-$release" | grep -xF "linux-modules-$release"
	)
	rm -rf "$dir"
	mkdir -p "$dir"
	# shellcheck disable=SC2086
	unpack_packages "$dir/files" $packages "${parts[@]}"

	ln -s "files/usr/src/linux-headers-$release" "$dir/build"
	sed -i "s|/usr/src/|$dir/files/usr/src/|" "$dir/build/Makefile"
	can_build || fetch_toolchain "$release"

	modules=$(find "$dir/files" -type d -path "*/lib/modules/$release/kernel" -printf %h)
	image=$dir/files/boot/vmlinuz-$release
	[[ -f $image ]] || image=$(find "$modules" -maxdepth 1 -name 'vmlinuz*')
	copy_modules "$modules"
	unpack_image "$image"
	rm -r "$modules"
	echo "$release" >"$dir/release"
}

fetch_checkpatch()
{
	use_own_sources "$1"
	private_apt apt-cache show "linux-source-$1" 2>/dev/null | grep '^Filename' >/dev/null ||
		use_all_suites "$1"
	say "fetching checkpatch.pl from Debian's linux-source-$1"
	unpack_packages "$work" "linux-source-$1"
	tar -C "$work" -xf "$work/usr/src/linux-source-$1.tar.xz" --occurrence --strip-components=1 \
		"linux-source-$1"/scripts/{checkpatch.pl,spelling.txt,const_structs.checkpatch}
	mv "$work/scripts" "$dir"
}
