# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# Sourced by the scripts that run on the host.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd -P)
# shellcheck disable=SC2034
cache=${ARED_CACHE:-${XDG_CACHE_HOME:-~/.cache}/ared}
# Debian leaves depmod and tc off a user's PATH.
PATH=$PATH:/usr/sbin:/sbin

# Taint flags: bad page, oops, warning, soft lock-up.
# shellcheck disable=SC2034
BAD_TAINT=$((1 << 5 | 1 << 7 | 1 << 9 | 1 << 14))
BAD_LOG='WARNING:|BUG:|Oops|UBSAN:|Kernel panic|detected stall|blocked for more than'
BAD_LOG+='|unregister_netdevice: waiting|new suspected memory leak|Call Trace:'

say()
{
	echo "${0##*/}: $*" >&2
}

die()
{
	say "$@"
	exit 2
}

# The comment at the head of a script is its help.
usage()
{
	sed -n '3,/^[^#]\|^$/s/^# \?//p' "$0"
}

# Holds FILE until the script ends: two VMs may want the same thing built.
lock()
{
	mkdir -p "$(dirname "$1")"
	exec 9>"$1"
	flock 9
}

# A /dev/kvm with no support in the CPU is PVM's, under which a stock kernel hangs.
has_kvm()
{
	[[ -w /dev/kvm ]] && grep -qwE 'vmx|svm' /proc/cpuinfo
}

job_count()
{
	local most=${JOBS:-$(nproc)}

	[[ $most =~ ^[1-9][0-9]*$ ]] || die "JOBS takes a whole number from 1 up, not '$most'"
	echo "$most"
}

# on_a_free_core COMMAND...: starts it in the background, once fewer than JOBS others run.
on_a_free_core()
{
	local most

	most=$(job_count) || exit
	# Jobs in the background do not hear Ctrl-C.
	trap 'trap "" TERM; kill 0; wait; exit 130' INT
	while (($(jobs -pr | wc -l) >= most)); do
		wait -n || :
	done
	"$@" &
}

# Runs make in the checkout, free of the flags of a make that called us.
run_make()
{
	MAKEFLAGS='' make -s -j"$(nproc)" -C "$root" "$@"
}
