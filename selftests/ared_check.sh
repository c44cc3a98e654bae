#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# ared-check: a case for each finding. Faults of the network are real ones, in a
# namespace. Those of the installation are folders that only ared-check sees,
# mounted over the real ones; "make test-package" has them for real.
# shellcheck disable=SC2154
# shellcheck source=selftests/lib.sh
source "$(dirname "$0")/lib.sh"

checker=$root/check/ared-check
version=$(<"$root/VERSION")
# Another version of the same length, to patch into a binary.
other=${version//[1-9]/0}
release=$(</proc/sys/kernel/osrelease)
release_regex=${release//+/.}
MODULES=(sch_ared tcp_subtcp tcp_ecnab tcp_lildh tcp_vegas_afr)

# A namespace, $ns unless there is one, on a machine with ared installed and not loaded.
healthy()
{
	local module

	[[ ${ns-} ]] || ns_add ns
	set_sysctl "$ns" net.ipv4.tcp_ecn=1 net.ipv4.tcp_congestion_control=reno
	fakes=(/lib/modules /sys/module /var/lib)
	tree=$tmp/lib/modules/$release
	mkdir -p "$tree"/{build,kernel,updates} "$tmp"/{sys/module,var/lib}
	: >"$tree/build/Makefile"
	: "${sample:=$(find_sample)}"
	for module in "${MODULES[@]}"; do
		echo "updates/$module.ko:"
	done >"$tree/modules.dep"
	(cd "$tree/updates" && tee "${MODULES[@]/%/.ko}" <"$sample" >/dev/null)
}

# Any module of ours will do for all five.
find_sample()
{
	if [[ -z ${ARED_VM-} && -f $root/net/sched/sch_ared.ko ]]; then
		echo "$root/net/sched/sch_ared.ko"
	else
		modinfo -n tcp_ecnab || skip "ared's modules are not built"
	fi
}

# fake_file PATH TEXT
fake_file()
{
	mkdir -p "$tmp${1%/*}"
	echo "$2" >"$tmp$1"
}

with_dkms()
{
	fake_file "/var/lib/dkms/ared/$version/source/dkms.conf" ''
}

# Sets $report and $status. $as is a command to run it through.
check()
{
	local dir mounts=''

	for dir in "${fakes[@]}"; do
		mounts+="mount -n --bind $tmp$dir $dir && "
	done
	status=0
	# shellcheck disable=SC2086
	report=$(in_ns "$ns" sh -c "$mounts"'exec "$@"' - ${as-} "$checker" --json "$@") || status=$?
}

# finds SEVERITY ID MESSAGE-REGEX [FIX-REGEX]: sets $fix.
finds()
{
	local line

	while read -r line; do
		[[ $line == "{\"id\":\"$2\",\"severity\":\"$1\","* && ${line%,\"fix\":*} =~ $3 ]] ||
			continue
		fix=${line#*,\"fix\":}
		fix=${fix#\"}
		fix=${fix%\"\}*}
		check_match "the fix for $2" "$fix" "${4:-.}"
		return
	done <<<"$report"
	fail "no $1 $2 that matches /$3/ in: $report"
}

lacks()
{
	[[ $report != *"\"id\":\"$1\""* ]] || fail "$1 is still in: $report"
}

mend()
{
	in_ns "$ns" sh -ec "${fix//RATE/1mbit}" >/dev/null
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
	healthy
	with_dkms
	mkdir -p "$tmp"/lib/modules/{7.1.999,5.4.0}/kernel
	check
	finds warning headers-missing 7.1.999
	finds warning next-kernel 7.1.999 '-k 7.1.999$'
}

test_kernel_unsupported()
{
	healthy
	mkdir -p "$tmp/lib/modules/10.0.0/kernel"
	check
	finds warning kernel-unsupported 'supports Linux 5.15 to .*, not 10.0.0' ^null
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

test_ecn_not_requested()
{
	healthy
	set_sysctl "$ns" net.ipv4.tcp_ecn=2 net.ipv4.ip_forward=1
	check
	finds note ecn-not-requested 'end hosts'
	set_sysctl "$ns" net.ipv4.ip_forward=0 net.ipv6.conf.all.forwarding=0
	check
	finds warning ecn-not-requested 'tcp_ecn is 2'
	mend
	check
	lacks ecn-not-requested

	set_sysctl "$ns" net.ipv4.tcp_ecn=2
	ip -n "$ns" route add 10.9.0.0/16 dev lo features ecn
	check
	finds ok ecn routes
}

test_no_qdisc_and_no_queue()
{
	need_module dummy sch_ared sch_htb
	healthy
	ip -n "$ns" link add "a;b" up type dummy
	check "a;b"
	finds error no-qdisc 'a;b has no ared' htb
	tc -n "$ns" qdisc add dev "a;b" root handle 1: ared
	check "a;b"
	finds warning no-queue 'a dummy device .* shaper above it'
	mend
	check "a;b"
	finds ok qdisc 'parent 7ed:1'
	check_eq "the exit status" "$status" 0
}

# make_tun NAMESPACE: tun0, which has a carrier while a program holds it.
make_tun()
{
	local TUNSETIFF=0x400454ca

	need_cmd perl
	spawn "$1" perl -e "open T, '+<', '/dev/net/tun'; ioctl T, $TUNSETIFF,
		my \$request = pack 'a16 s x22', 'tun0', 1; sleep"
	wait_until 10 ip -n "$1" link set tun0 up 2>/dev/null
}

# Like a NIC, a tun device could push back, so it takes traffic to tell.
test_no_queue_so_far()
{
	need_module tun sch_ared
	healthy
	make_tun "$ns"
	ip -n "$ns" address add 10.9.0.1/24 dev tun0
	tc -n "$ns" qdisc add dev tun0 root ared
	check tun0
	finds ok qdisc 'tun0'
	in_ns "$ns" bash -c 'exec >/dev/udp/10.9.0.2/9; printf "%s\n" {1..1100}'
	check tun0
	finds note no-queue 'seen no queue.*modem' htb
}

# traffic SECONDS GROUP: through the dumbbell, whose router is then examined.
traffic()
{
	ns=$rtr
	"$bin/flowgen" --from "$snd" --to "$rcv" --time "$@" >/dev/null
	healthy
	check to_rcv
}

test_bypassed()
{
	dumbbell 100mbit 1 ared
	tc -n "$rtr" -batch - <<-END
		class add dev to_rcv classid 1:2 htb rate 100mbit quantum 1514
		filter add dev to_rcv parent 1: u32 match u32 0 0 classid 1:2
		qdisc replace dev to_rcv parent 1:1 handle 11: ared
	END
	traffic 1 type=udp,rate=15mbit
	finds note bypassed 'none of the packets that htb' '^tc filter show dev to_rcv'
}

test_ecn_not_seen()
{
	dumbbell 1mbit 1 ared min 3000 max 9000
	traffic 1 type=udp,rate=2mbit
	finds warning ecn-not-seen 'marked none' tcp_ecn=1
}

test_overflow()
{
	dumbbell 1mbit 1 ared limit 9000 min 1500 max 3000 adapt off
	traffic 1 type=udp,rate=2mbit,ect=1
	finds warning overflow 'full queue' 'parent 1:1 ared limit 18000$'
	mend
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
	finds note in-use "tcp_ecnab .* default congestion control in namespace $holder"
	mend
	check
	[[ $report != *"namespace $holder"* ]] || fail "the holders are still there: $report"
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

test_watch()
{
	local table rows heading first last json i

	dumbbell 2mbit 10 ared min 3000 max 12000 adapt off max_p 0.25
	"$bin/flowgen" --from "$snd" --to "$rcv" --time 4 n=4,cc=reno >/dev/null &
	defer stop_process $!
	sleep 1
	table=$(in_ns "$rtr" "$checker" --watch --interval 0.5 --count 3 --csv "$tmp/log.csv")
	check_match "the heading" "$table" '^qdisc +Mbit/s +queue kB +avg kB +max_p +marks/s +drops/s'
	read -ra last <<<"${table##*$'\n'}"
	check_eq "the qdisc and its max_p" "${last[*]:0:2} ${last[5]}" 'to_rcv 10: 0.25'
	check_range Mbit/s "${last[2]}" 1.5 2.2
	check_range "the average queue" "${last[4]}" 1 30
	check_range marks/s "${last[6]}" 2 170

	json=$(in_ns "$rtr" "$checker" -wj -i 0.1 -c 1 --csv "$tmp/log.csv" to_rcv)
	mapfile -t rows <"$tmp/log.csv"
	check_eq "the lines of two recordings" "${#rows[@]}" 5
	IFS=, read -ra heading <<<"${rows[0]}"
	IFS=, read -ra first <<<"${rows[4]}"
	for i in "${!heading[@]}"; do
		check_eq "${heading[i]}" "${first[i]}" "$(json_get "$json" "${heading[i]}")"
	done

	echo precious >"$tmp/other"
	check_refused 'not a recording' in_ns "$rtr" "$checker" --watch --csv "$tmp/other"
	check_eq "the other file" "$(<"$tmp/other")" precious
	check_refused 'cannot write' in_ns "$rtr" "$checker" -w -i 0.01 --csv /dev/full
	check_refused 'no ared qdisc' in_ns "$rtr" "$checker" --watch to_snd
}

run_tests "$@"
