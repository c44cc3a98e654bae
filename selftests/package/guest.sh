#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Runs inside the clean Debian of "make test-package", a few cases at each boot,
# and each on what the last has left. It changes the whole machine.
# shellcheck disable=SC2154
# shellcheck source=selftests/lib.sh
source "$(dirname "$0")/../lib.sh"
# shellcheck source=selftests/lib/recipe.sh
source "$root/selftests/lib/recipe.sh"
# shellcheck source=selftests/package/files.sh
source "$root/selftests/package/files.sh"

[[ $root == /srv/test ]] || fail "this is for the guest of 'make test-package' alone"
export DEBIAN_FRONTEND=noninteractive
version=$(<"$root/VERSION")
ALGORITHMS=(subtcp ecnab lildh vegas_afr)

follow()
{
	local commands

	commands=$(recipe "$@")
	quietly bash -ec "$commands"
}

loaded()
{
	grep -E '^(sch_ared|tcp_(subtcp|ecnab|lildh|vegas_afr)) ' /proc/modules || :
}

settings()
{
	sysctl net.core.default_qdisc net.ipv4.tcp_{ecn,congestion_control,allowed_congestion_control}
	tc qdisc show
}

# finding ID: ared-check's line for it.
finding()
{
	{ ared-check --json || :; } | sed 's/{"id"/\n&/g' >"$tmp/report"
	grep "\"id\":\"$1\"" "$tmp/report" || fail "no $1 in: $(<"$tmp/report")"
}

# eth0, with an iperf3 server behind it at 10.0.0.2.
plug_in()
{
	ns_add far
	ip link add eth0 gso_max_segs 1 up type veth peer name eth0 netns "$far"
	defer ip link del eth0
	ip address add 10.0.0.1/24 dev eth0
	ip -n "$far" -batch - <<<$'link set eth0 up\naddress add 10.0.0.2/24 dev eth0'
	spawn "$far" iperf3 -s --forceflush --logfile "$tmp/server"
	wait_until 60 grep -sq listening "$tmp/server"
}

# The link is slowed, so that even an emulator fills it.
check_marks_on_the_wire()
{
	local result marks ce

	tc qdisc change dev eth0 root ared rate 1mbit
	result=$(iperf3 -c 10.0.0.2 -P 8 -t 4 -J)
	check_eq "the algorithm" "$(json_get "${result//$'\t'/}" sender_tcp_congestion)" subtcp
	# subtcp yields to the delay before any mark is due.
	quietly iperf3 -c 10.0.0.2 -P 8 -t 4 -C reno
	result=$(tc -s -j qdisc show dev eth0 root)
	marks=$(($(json_get "$result" early_marks) + $(json_get "$result" forced_marks)))
	ce=$(in_ns "$far" nstat -asz IpExtInCEPkts | awk 'NR == 2 { print $2 }')
	note "$marks marks; $ce packets arrived with CE"
	check_range marks "$marks" 10 10000
	check_range "packets that arrived with CE" "$ce" $((marks / 2)) 10000
}

# With no insmod, no modprobe and no TC_LIB_DIR.
use()
{
	local name

	check_eq "what is loaded" "$(loaded)${TC_LIB_DIR-}" ''
	plug_in
	follow 'A shaped uplink' 1
	for name in "${ALGORITHMS[@]}"; do
		sysctl -qw "net.ipv4.tcp_congestion_control=$name"
		check_eq "the version of $name" "$(<"/sys/module/tcp_$name/version")" "$version"
	done
	follow 'A server with many flows' 1
	check_marks_on_the_wire
	quietly ared-check eth0
	check_eq "the versions" "$(modinfo -F version sch_ared) $(ared-check --version)" \
		"$version ared-check $version"
}

test_installing_the_packages_loads_and_sets_nothing()
{
	local before

	list_files >"$root/files"
	before=$(settings)
	quietly apt-get -y install "$root"/*.deb
	check_match "DKMS" "$(dkms status -k "$(uname -r)" 2>/dev/null)" "^ared/$version, .*: installed$"
	check_eq "the settings" "$(settings)" "$before"
	check_eq "what is loaded" "$(loaded)" ''
	check_eq "the services" "$(systemctl list-units --all --no-legend 'ared@*'
		find /etc/systemd -name 'ared@*')" ''
}

test_tc_and_sysctl_load_the_modules()
{
	use
}

test_settings_are_saved()
{
	plug_in
	follow 'A server with many flows' 2
	follow 'Both directions, and over a reboot' 1
	follow 'Both directions, and over a reboot' 2
	check_match "the qdiscs" "$(tc qdisc show)" 'dev eth0 .* rate 9500Kbit .*dev ifb-eth0 .* rate 45Mbit '

	# Slow enough for an emulator to fill.
	printf 'upload = 1 Mbit/s\ndownload = 2 Mbit/s\n' >/etc/ared/eth0.conf
	follow 'Both directions, and over a reboot' 3
	check_match "the qdiscs" "$(tc qdisc show)" 'dev eth0 .* rate 1Mbit .*dev ifb-eth0 .* rate 2Mbit '

	echo 'options = overhaed 34' >>/etc/ared/eth0.conf
	check_refused 'ared@eth0' systemctl reload ared@eth0
	wait_until 60 is_in_the_journal 'eth0.conf, line 3: unknown option'
	quietly systemctl is-active ared@eth0
	has_ared || fail "the mistake has taken the qdisc away"

	# With no room for a descriptor, it cannot wait for events.
	prlimit --nofile=0 --pid "$(systemctl show -P MainPID ared@eth0)"
	ip link set eth0 alias news
	wait_until 60 is_in_the_journal 'going on with the settings'
	wait_until 60 systemctl -q is-active ared@eth0
	has_ared || fail "the failure has taken the qdisc away"
	sed -i 3d /etc/ared/eth0.conf
}

is_in_the_journal()
{
	[[ $(journalctl -u ared@eth0) == *"$1"* ]]
}

# check_rate LO HI IPERF3-OPTION...: what arrives, in Mbit/s.
check_rate()
{
	local result rate

	result=$(iperf3 -c 10.0.0.2 -P 2 -t 6 -O 2 -J "${@:3}" | tr -d '\t')
	rate=$(calc "$(json_get "${result#*\"sum_received\"}" bits_per_second) / 1e6")
	note "iperf3 ${*:3}: $rate Mbit/s"
	check_range Mbit/s "$rate" "$1" "$2"
}

test_secure_boot_refuses_an_unknown_key()
{
	check_eq "Secure Boot" "$(mokutil --sb-state)" 'SecureBoot enabled'
	check_refused 'kind is unknown' tc qdisc add dev lo root ared
	check_match "the finding" "$(finding signature-refused)" \
		"\"error\".*\"fix\":\"$(recipe 'Signing for Secure Boot' 1)"
	printf 'secret\nsecret\n' | follow 'Signing for Secure Boot' 1
}

has_ared()
{
	[[ $(tc qdisc show dev eth0) == *'qdisc ared'* ]]
}

test_settings_return_under_secure_boot()
{
	check_eq "Secure Boot" "$(mokutil --sb-state)" 'SecureBoot enabled'
	plug_in
	wait_until 60 has_ared
	check_eq "the parameter" "$(</sys/module/tcp_subtcp/parameters/increase)" fair
	check_rate 0.8 1.02
	check_rate 1.6 2.04 --reverse
	check_marks_on_the_wire
	# The other algorithms are not loaded, so this weighs their signatures.
	quietly ared-check eth0
}

can_unload()
{
	(($(cat /sys/module/{sch_ared,tcp_subtcp}/refcnt | paste -sd+) == 0))
}

test_rolling_back_leaves_nothing()
{
	plug_in
	wait_until 60 has_ared
	follow 'Rolling back' 1
	! has_ared || fail "the qdisc is still there"
	check_eq "the download's qdiscs" "$(tc qdisc show | grep -E 'ifb|clsact' || :)" ''
	stop_process $! || :
	set_sysctl "$far" net.ipv4.tcp_congestion_control=reno
	wait_until 120 can_unload
	follow 'Rolling back' 2
	check_eq "what is loaded" "$(loaded)" ''
	check_nothing_left "$root/files"
	check_refused 'Unknown qdisc' tc qdisc add dev lo root ared limit 1m
}

test_make_install_works_too()
{
	list_files >"$root/files"
	quietly make -C "$root/ared-$version" install
	use
	follow 'Both directions, and over a reboot' 1
	quietly systemctl start ared@eth0
	quietly ip link show ifb-eth0
	quietly make -C "$root/ared-$version" uninstall
	! has_ared || fail "the service has left its qdisc"
	rm -r /etc/ared
	check_nothing_left "$root/files"
}

run_tests "$@"
