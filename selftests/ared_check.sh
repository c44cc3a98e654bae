#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# ared-check: a case for each finding about the installation. "make test-package"
# has such faults for real.
# shellcheck disable=SC2154,SC2119
# shellcheck source=selftests/lib.sh
source "$(dirname "$0")/lib.sh"
# shellcheck source=selftests/lib/checker.sh
source "$root/selftests/lib/checker.sh"

# Another version of the same length, to patch into a binary.
other=${version//[1-9]/0}
release_regex=${release//+/.}

with_dkms()
{
	fake_file "/var/lib/dkms/ared/$version/source/dkms.conf" ''
}

test_healthy_machine()
{
	healthy
	check
	check_eq "the exit status" "$status" 0
	finds ok modules 'sch_ared, tcp_subtcp, tcp_ecnab, tcp_lildh, tcp_vegas_afr'
	finds ok plugin "version $version"
	finds ok ecn 'asks'
	finds note no-qdisc 'No device'
	check_eq "the JSON" "$(jq -r '"\(.format) \(.version) \(.status)"' <<<"$report")" "1 $version ok"
}

test_module_missing()
{
	healthy
	rm "$tree/updates/tcp_lildh.ko"
	check
	finds warning module-missing ': tcp_lildh\.' "^make install KDIR=.*/$release_regex/build"
	check_eq "the exit status" "$status" 1

	rm "$tree/modules.dep"
	with_dkms
	check
	finds error module-missing 'sch_ared' "^dkms install --force ared/$version -k $release_regex$"
	lacks headers-missing
	check_eq "the exit status" "$status" 2
}

test_headers_missing()
{
	healthy
	rm "$tree/build/Makefile" "$tree/modules.dep"
	check
	finds error headers-missing "$release_regex" 'headers|devel'
}

test_build_failed()
{
	local log

	healthy
	with_dkms
	rm "$tree/modules.dep"
	printf -v log '%s\n' "DKMS make.log for ared-$version for kernel $release (x86_64)" \
		'  CC [M]  net/sched/ared_queue.o' $'/bin/sh: 1: "gcc-12\xff": not found' \
		'make: *** [Makefile:1] Error 127'
	fake_file "/var/lib/dkms/ared/$version/build/make.log" "$log"
	check
	finds error build-failed 'gcc-12.*: not found' 'make.log$'
	jq . <<<"$report" >/dev/null
}

test_next_kernel()
{
	local next=${release%%-*}.999

	healthy
	with_dkms
	mkdir -p "$tmp"/lib/modules/{"$next",5.4.0}/kernel
	check
	finds warning headers-missing "${next//+/.}"
	finds warning next-kernel "${next//+/.}" "-k ${next//+/.}$"
}

test_kernel_untested()
{
	healthy
	cp -r "$tree" "$tmp/lib/modules/99.0.0"
	check
	finds note kernel-untested 'Linux 99.0.0 is newer than [0-9.]+, the newest' ^null
	check_eq "the exit status" "$status" 0
}

test_kernel_unsupported()
{
	healthy
	as='setarch --uname-2.6' check
	finds error kernel-unsupported 'on Linux 2.6.*: it needs 5.15 or later' ^null
}

test_module_not_installed()
{
	need_module sch_ared
	healthy
	fakes=(/lib/modules /var/lib)
	rm "$tree/updates/sch_ared.ko"
	check
	finds warning module-not-installed 'after a reboot: sch_ared' '^make install'
}

test_loading_disabled()
{
	healthy
	fakes+=(/proc/sys/kernel)
	fake_file /proc/sys/kernel/modules_disabled 1
	check
	finds error loading-disabled sch_ared modules-load.d
}

test_reload_needed()
{
	need_module sch_ared
	healthy
	fakes=(/lib/modules /var/lib)
	sed -i "s/version=$version/version=$other/" "$tree/updates/sch_ared.ko"
	check
	finds warning reload-needed "loaded \\($version\\).*installed \\($other\\)" 'modprobe -r sch_ared'
}

test_version_mismatch()
{
	healthy
	sed -i "s/version=$version/version=$other/" "$tree/updates/tcp_ecnab.ko"
	sed "s/version $version/version $other/" "$TC_LIB_DIR/q_ared.so" >"$tmp/q_ared.so"
	TC_LIB_DIR=$tmp check
	finds warning version-mismatch "but tcp_ecnab is $other\\." '^make install'
	finds warning version-mismatch "plugin is $other"
}

test_module_too_old()
{
	healthy
	fake_file /sys/module/sch_ared/version 1.1.0
	check
	finds error module-too-old "ared $version needs its own or a later" '^modprobe -r sch_ared'
	fake_file /sys/module/sch_ared/version 10.0.0
	check
	lacks module-too-old
}

test_signature_missing()
{
	healthy
	fake_file /sys/module/module/parameters/sig_enforce Y
	check
	finds error signature-missing 'not signed: sch_ared' install-dkms
	with_dkms
	check
	finds error signature-missing 'not signed' "openssl && dkms build --force ared/$version &&"
}

# Signs sch_ared as DKMS would, with a key whose id is 0102030405060708.
sign_module()
{
	local module=$tree/updates/sch_ared.ko certificate=$tmp/var/lib/dkms/mok.pub size

	need_cmd openssl
	with_dkms
	openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -subj '/CN=Test key' \
		-addext subjectKeyIdentifier=0102030405060708 -keyout "$tmp/key" \
		-outform DER -out "$certificate" 2>/dev/null
	openssl cms -sign -binary -noattr -nocerts -signer "$certificate" -inkey "$tmp/key" \
		-in "$module" -outform DER -out "$tmp/signature"
	size=$(wc -c <"$tmp/signature")
	printf -v size '\\x%02x' $((size >> 8)) $((size & 255))
	{
		cat "$tmp/signature"
		printf '\0\0\2\0\0\0\0\0\0\0%b~Module signature appended~\n' "$size"
	} >>"$module"
}

test_signature_refused_and_needs_root()
{
	local entry='1 I------ 1 perm 1f010000 0 0 asymmetri Test key:'

	healthy
	sign_module
	fakes+=(/sys/kernel /proc)
	fake_file /sys/kernel/security/lockdown 'none [integrity] confidentiality'

	# The key of an earlier installation: the same name, another id.
	fake_file /proc/keys "$entry 1112131415161718: X509.rsa 15161718 []"
	check
	finds error signature-refused 'Test key.*: sch_ared' '^mokutil --import /var/lib/dkms/mok.pub'

	fake_file /proc/keys "$entry 0102030405060708: X509.rsa 05060708 []"
	check
	lacks signature-refused

	# The checkout may be closed to other users.
	as='setpriv --reuid 65534 --inh-caps +dac_read_search --ambient-caps +dac_read_search'
	chmod 755 "$scratch"
	check
	finds note needs-root 'Only root' '^sudo'
}

test_tc_missing()
{
	healthy
	printf '#!/bin/sh\necho "tc: invalid argument"\n' >"$tmp/tc"
	chmod +x "$tmp/tc"
	as="env PATH=$tmp" check
	finds error tc-missing "is not iproute2's" iproute
}

test_plugin_missing()
{
	healthy
	TC_LIB_DIR=$tmp check
	finds error plugin-missing "$tmp"
	check_eq "the exit status" "$status" 2

	# A tc with another folder compiled in, which has the plugin.
	mkdir -p "$tmp/lib/tc"
	cp "$TC_LIB_DIR/q_ared.so" "$tmp/lib/tc"
	printf '#!/bin/sh\nexit 1\n\0%s\0' "$tmp/lib/tc/" >"$tmp/tc"
	chmod +x "$tmp/tc"
	as="env PATH=$tmp" TC_LIB_DIR=/nowhere check
	finds error plugin-missing "sends tc to /nowhere, .* in $tmp/lib/tc" '^unset TC_LIB_DIR$'
}

test_plugin_unloadable()
{
	healthy
	head -c 40 "$TC_LIB_DIR/q_ared.so" >"$tmp/q_ared.so"
	TC_LIB_DIR=$tmp check
	finds error plugin-unloadable 'q_ared.so: .*(short|format)' '^make install'
}

test_in_use()
{
	local holder

	need_module dummy sch_ared tcp_ecnab
	need_cmd iperf3
	healthy
	fakes=()
	ns_add holder
	ip -n "$holder" link add d0 type dummy
	tc -n "$holder" qdisc add dev d0 root ared
	set_sysctl "$holder" net.ipv4.tcp_congestion_control=ecnab
	spawn "$holder" iperf3 -s --forceflush --logfile "$tmp/server"
	wait_until 10 grep -sq listening "$tmp/server"

	check
	finds note in-use 'tcp_ecnab .* sockets use it: [0-9]+ now'
	check_match "the owners" "$(sh -c "$fix")" iperf3
	finds note in-use "sch_ared .* on d0 in namespace $holder"
	mend
	finds note in-use "tcp_ecnab .* default congestion control in namespace $holder" '=cubic$'
	mend
	check
	lacks_in in-use "namespace $holder"
}

# A qdisc that the kernel made by default cannot be deleted, only replaced.
test_in_use_as_the_default_qdisc()
{
	local file=/proc/sys/net/core/default_qdisc holder

	[[ ${ARED_VM-} ]] || skip "changes the whole machine's default"
	need_module tun sch_ared
	ns_add holder
	defer write_file "$file" "$(<"$file")"
	write_file "$file" ared
	make_tun "$holder"
	report=$("$checker" --json) || :

	finds note in-use 'sch_ared .* the default qdisc'
	sh -ec "$fix" >/dev/null
	finds note in-use "sch_ared .* on tun0 in namespace $holder"
	sh -ec "$fix"
	report=$("$checker" --json) || :
	[[ $report != *'default qdisc'* && $report != *"namespace $holder"* ]] ||
		fail "the holders are still there: $report"
}

test_in_use_out_of_sight()
{
	local hidden fd

	need_module sch_ared
	healthy
	fakes=()
	ns_add hidden
	tc -n "$hidden" qdisc add dev lo root ared
	# shellcheck disable=SC2034
	exec {fd}<"/run/netns/$hidden"
	ip netns del "$hidden"
	check
	finds note in-use 'sch_ared has [0-9]+ more users' ^null
}

run_tests "$@"
