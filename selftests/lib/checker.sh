# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2154,SC2034
# Runs ared-check in a namespace, on an installation that only it sees: folders
# mounted over the real ones.

checker=$root/check/ared-check
version=$(<"$root/VERSION")
release=$(</proc/sys/kernel/osrelease)
MODULES=(sch_ared tcp_subtcp tcp_ecnab tcp_lildh tcp_vegas_afr)

# A namespace, $ns unless there is one, on a machine with ared installed and not loaded.
healthy()
{
	local module

	need_cmd jq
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
	local message

	while IFS= read -r message && IFS= read -r fix; do
		[[ $message =~ $3 ]] || continue
		check_match "the fix for $2" "$fix" "${4:-.}"
		return
	done < <(jq -r --arg severity "$1" --arg id "$2" \
		'.findings[] | select(.severity == $severity and .id == $id) | .message, .fix' <<<"$report")
	fail "no $1 $2 that matches /$3/ in: $report"
}

lacks()
{
	[[ $report != *"\"id\":\"$1\""* ]] || fail "$1 is still in: $report"
}

# lacks_in ID REGEX: other namespaces of the machine may have findings of their own.
lacks_in()
{
	! jq -c '.findings[]' <<<"$report" | grep -E "\"id\":\"$1\".*$2" || fail "that is still there"
}

mend()
{
	in_ns "$ns" sh -ec "${fix//RATE/1mbit}" >/dev/null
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
