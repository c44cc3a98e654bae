# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2154
# For scripts/kernel: kernels that are on this machine already.

# Tests put a made-up system there.
system=${ARED_SYSTEM-}

# What a guest needs to reach the host's files, and to load our modules.
GUEST_OPTIONS=(VIRTIO_PCI NET_9P_VIRTIO 9P_FS OVERLAY_FS SERIAL_8250_CONSOLE NET_NS NET_SCHED)

host_image()
{
	local image

	for image in "$system"/{"lib/modules/$1/vmlinuz","boot/vmlinuz-$1"}; do
		[[ ! -f $image ]] || break
	done
	echo "$image"
}

# Prints what keeps a release from serving, a line for each.
host_lacks()
{
	local build=$system/lib/modules/$1/build image option

	image=$(host_image "$1")
	if [[ ! -f $image ]]; then
		echo "its image, $image"
	elif [[ ! -r $image ]]; then
		echo "leave to read its image: sudo chmod +r $image"
	fi
	[[ -d $system/lib/modules/$1/kernel ]] || echo "its modules, in $system/lib/modules/$1"
	if [[ ! -f $build/Makefile || ! -f $build/.config ]]; then
		echo "its headers, in $build (the package linux-headers or kernel-devel)"
		return
	fi
	for option in "${GUEST_OPTIONS[@]}"; do
		grep -q "^CONFIG_$option=" "$build/.config" || echo "CONFIG_$option"
	done
	! grep -q ^CONFIG_MODULE_SIG_FORCE=y "$build/.config" || echo "leave to load unsigned modules"
}

# The running release if it will serve, and else the newest installed one that will.
host_release()
{
	local running release installed=()

	running=$(uname -r)
	[[ ! -d $system/lib/modules ]] ||
		mapfile -t installed < <(find "$system/lib/modules/" -mindepth 1 -maxdepth 1 -printf '%f\n' |
			sort -rV)
	for release in "$running" "${installed[@]}"; do
		if [[ -z $(host_lacks "$release") ]]; then
			echo "$release"
			return
		fi
	done
	# In a container, the running kernel is not one that can be installed.
	[[ -d $system/lib/modules/$running ]] && release=$running || release=${installed[0]-$running}
	die "to boot this machine's kernel $release in the VM, these are missing:" \
		$'\n'"$(host_lacks "$release" | sed 's/^/  /')"
}

adopt_host()
{
	say "copying this machine's kernel $1 into $dir"
	rm -rf "$dir"
	mkdir -p "$dir"
	ln -s "$system/lib/modules/$1/build" "$dir/build"
	copy_modules "$system/lib/modules/$1"
	unpack_image "$(host_image "$1")"
	echo "$1" >"$dir/release"
}

adopt_tree()
{
	rm -rf "$dir"
	mkdir -p "$dir/modules/kernel"
	ln -s "$1" "$dir/build"
	cp "$1"/modules.{builtin*,order} "$dir/modules"
	(cd "$1" && sed 's/\.k\?o$/.ko/' modules.order | xargs -r cp --parents -t "$dir/modules/kernel")
	unpack_image "$1/arch/x86/boot/bzImage"
	cp "$1/include/config/kernel.release" "$dir/release"
}
