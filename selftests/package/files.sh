# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# For the cases that run inside the clean Debian.

# Shows a command's output only if it fails.
quietly()
{
	# shellcheck disable=SC2154
	"$@" >"$tmp/output" 2>&1 || fail "'$*' failed: $(tail -n 40 "$tmp/output")"
}

# All but what the system keeps for itself; DKMS's key signs other modules too.
list_files()
{
	find / -xdev -regextype posix-extended \
		-regex '/(srv/test|tmp|var/(cache|log|tmp|lib/(apt|systemd|dkms/mok\..*)))' -prune \
		-o ! -regex '/var/lib/dpkg/.*-old' -print | sort
}

# check_nothing_left FILE: which list_files wrote before ared came.
check_nothing_left()
{
	check_eq "the difference in files" "$(list_files | diff "$1" - || :)" ''
	check_eq "the module indexes that name ared" \
		"$(grep -lE 'sch_ared|tcp_subtcp' /lib/modules/*/modules.{dep,alias} || :)" ''
}
