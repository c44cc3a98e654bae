#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The files that earlier releases wrote still open. ../promises.sh has the part that
# needs a kernel.
# shellcheck disable=SC2154
# shellcheck source=selftests/lib.sh
source "$(dirname "$0")/../lib.sh"

old=$root/selftests/1.0.0

# as_installed_then MANIFEST: under $DESTDIR, with empty files.
as_installed_then()
{
	local kind path

	export DESTDIR=$tmp/root
	while read -r kind path; do
		[[ $kind != file ]] || install -D /dev/null "$DESTDIR$path"
	done <"$1"
	install -D -m 644 "$1" "$DESTDIR/var/lib/ared/manifest"
}

check_uninstall_leaves_nothing()
{
	"$root/scripts/uninstall" 2>"$tmp/log" || fail "$(<"$tmp/log")"
	check_eq "what is left" "$(find "$DESTDIR" -mindepth 1)" ''
}

test_an_installation_can_be_removed()
{
	local manifest

	for manifest in "$root"/selftests/1.*/manifest; do
		as_installed_then "$manifest"
		check_uninstall_leaves_nothing
	done
}

test_an_installation_can_be_upgraded()
{
	local manifest

	for manifest in "$root"/selftests/1.*/manifest; do
		as_installed_then "$manifest"
		PREFIX=/usr/local "$root/scripts/install" tools 2>"$tmp/log" || fail "$(<"$tmp/log")"
		cmp "$root/check/ared-check" "$DESTDIR/usr/local/sbin/ared-check"
		check_uninstall_leaves_nothing
	done
}

test_a_stored_run_is_reported()
{
	local output

	cp -r "$old/lab" "$tmp"
	output=$("$root/lab/ared-lab" link --rate 1mbit --rtt 40ms --buffer 50k --flows 4 --time 4 \
		--seeds 1 --kernel 6.12 --results "$tmp/lab" --plot "$tmp/link.png" --stored \
		ared+subtcp 2>&1) || fail "$output"
	check_match "the report" "$output" 'ared\+subtcp +\| 0 +\| 94\.5 +\| 0\.898 +\| 58\.8 '
}

run_tests "$@"
