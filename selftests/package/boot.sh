# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# Boots a Debian root as a machine of its own, from a disk and with systemd:
# scripts/vm lends its guest the host's files, which is what this test must not.
# shellcheck disable=SC2154

OVMF=/usr/share/OVMF
BOOT_LIMIT=3600
CMDLINE='root=/dev/vda rw console=ttyS0 loglevel=4 panic=-1'
# These spare the emulator work.
CMDLINE+=' mitigations=off norandmaps init_on_alloc=0 cryptomgr.notests audit=0 nowatchdog'
CMDLINE+=' systemd.unit=ared-test.service systemd.show_status=0'

# make_machine ROOT RELEASE: a disk, and firmware that starts shim and GRUB.
make_machine()
{
	local esp=$work/esp/EFI

	# It runs the cases that the kernel's command line names.
	cat >"$1/etc/systemd/system/ared-test.service" <<-'END'
		[Unit]
		Wants=multi-user.target
		After=multi-user.target
		SuccessAction=poweroff-force
		FailureAction=poweroff-force
		[Service]
		Type=oneshot
		User=root
		IgnoreSIGPIPE=no
		StandardOutput=file:/dev/ttyS1
		ExecStart=bash -c 'c=$$(</proc/cmdline); c=$${c##*ared-cases=}; \
			/srv/test/selftests/package/guest.sh $${c//,/ }'
	END
	# The guest has no network, and apt would spend its time on the lists.
	rm -rf "$work/disk" "$1"/var/{lib/apt/lists/*,cache/apt/*.bin}
	mke2fs -q -t ext4 -d "$1" "$work/disk" 6G >/dev/null

	mkdir -p "$esp"/{BOOT,debian}
	cp "$1/usr/lib/shim/shimx64.efi.signed" "$esp/BOOT/BOOTX64.EFI"
	cp "$1/usr/lib/shim/mmx64.efi.signed" "$esp/BOOT/mmx64.efi"
	cp "$1/usr/lib/grub/x86_64-efi-signed/grubx64.efi.signed" "$esp/BOOT/grubx64.efi"
	cp "$1/boot/vmlinuz-$2" "$work/esp/kernel"
	cp "$1/boot/initrd.img-$2" "$work/esp/initrd"
	cp "$OVMF/OVMF_VARS_4M.ms.fd" "$work/firmware"
}

# The console is on standard input and output; the cases' TAP goes to $work/tap.
qemu()
{
	local accel=(-accel tcg)

	! has_kvm || accel=(-accel kvm -accel tcg)
	timeout --foreground "$BOOT_LIMIT" qemu-system-x86_64 -nodefaults -display none -nic none \
		-no-reboot -m 2048 "${accel[@]}" -serial stdio -serial "file:$work/tap" \
		-device virtio-rng-pci -drive "file=${work//,/,,}/disk,format=raw,if=virtio,cache=unsafe" "$@"
}

# boot CASE,...
boot()
{
	qemu -smp "$(nproc)" -kernel "$work/esp/kernel" -initrd "$work/esp/initrd" \
		-append "$CMDLINE ared-cases=$1" </dev/null >>"$work/console"
}

secure_qemu()
{
	printf 'linux /kernel %s\ninitrd /initrd\nboot\n' "$CMDLINE ared-cases=$1" \
		>"$work/esp/EFI/debian/grub.cfg"
	rm -f "$work/esp.img"
	mformat -C -F -T 262144 -i "$work/esp.img"
	mcopy -s -i "$work/esp.img" "$work"/esp/* ::
	qemu -machine q35,smm=on -global driver=cfi.pflash01,property=secure,value=on \
		-drive "if=pflash,format=raw,readonly=on,file=$OVMF/OVMF_CODE_4M.ms.fd" \
		-drive "if=pflash,format=raw,file=${work//,/,,}/firmware" \
		-drive "if=none,id=esp,format=raw,file=${work//,/,,}/esp.img" \
		-device virtio-blk-pci,drive=esp,bootindex=0,addr=0x10
}

# secure_boot CASE,...
secure_boot()
{
	secure_qemu "$1" </dev/null >>"$work/console"
}

# answer TEXT KEYS: types the keys once the console shows the text.
answer()
{
	local tries

	for ((tries = 0; tries < 600; tries++)); do
		if grep -aqF "$1" "$work/screen"; then
			sleep 1
			printf %b "$2"
			return
		fi
		sleep 0.5
	done
	return 1
}

# Does at the console what the admin's guide says.
enrol_key()
{
	local down='\e[B'

	: >"$work/screen"
	# shellcheck disable=SC2094
	{
		answer 'Press any key' ' ' && answer 'Enroll MOK' "$down\r" &&
			answer 'View key' "$down\r" && answer 'Enroll the key' "$down\r" &&
			answer 'Password' 'secret\r' && answer 'Reboot' '\r'
	} | BOOT_LIMIT=600 secure_qemu none >"$work/screen"
}
