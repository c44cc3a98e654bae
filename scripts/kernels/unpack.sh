# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2154
# For scripts/kernel: a distribution's image and modules, made quick for a guest.

# copy_modules FROM: a guest has no hardware to speak of, and unpacks slowly under emulation.
copy_modules()
{
	mkdir -p "$dir/modules/kernel"
	cp "$1"/modules.{builtin,builtin.modinfo,order} "$dir/modules"
	(
		cd "$1/kernel" || exit
		find . -regextype posix-extended -type f \( \
			! -regex './(drivers|fs|sound|net/(bluetooth|mac80211|wireless|sunrpc))/.*' -o \
			-regex './drivers/(virtio/.*|.*/virtio_blk\..*)' -o \
			-regex './drivers/net/(vxlan/|netdevsim/|bonding/|ppp/|slip/)?[^/]*' -o \
			-regex './fs/(9p|netfs|fscache|overlayfs|ext4|jbd2|mbcache).*' \) -print0 |
			xargs -0r cp --parents -t "$dir/modules/kernel"
	)
	find "$dir/modules" -name '*.ko.xz' -exec xz -d {} +
	find "$dir/modules" -name '*.ko.zst' -exec zstd -dq --rm {} +
	find "$dir/modules" -name '*.ko.gz' -exec gzip -d {} +
}

# unpack_image BZIMAGE: QEMU starts the ELF kernel inside it seconds sooner, if
# that has the entry point for it.
unpack_image()
{
	local sectors offset length

	if grep -qx CONFIG_PVH=y "$dir/build/.config"; then
		sectors=$(od -An -tu1 -j $((0x1f1)) -N1 "$1")
		read -r offset length < <(od -An -tu4 -j $((0x248)) -N8 "$1")
		dd if="$1" of="$work/payload" status=none bs=1M iflag=skip_bytes,count_bytes \
			skip=$(((sectors + 1) * 512 + offset)) count=$((length - 4))
		{ xz -dc "$work/payload" || zstd -dc "$work/payload"; } >"$dir/image" 2>/dev/null &&
			return
	fi
	cp "$1" "$dir/image"
}
