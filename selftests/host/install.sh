#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Installing under DESTDIR, and ared-check's command line. "make test-package"
# installs for real.
# shellcheck disable=SC2154
# shellcheck source=selftests/lib.sh
source "$(dirname "$0")/../lib.sh"

version=$(<"$root/VERSION")
unset PREFIX TCDIR

# stage PART...: under $DESTDIR, with the modules that were built last.
stage()
{
	local state newest=''

	for state in "$root"/build/*/state; do
		[[ ! $state -nt $newest ]] || newest=$state
	done
	[[ $newest ]] || skip "no modules are built"
	export DESTDIR="$tmp/a root"
	mkdir -p "$DESTDIR"
	MODULES_FROM=${newest%/*} "$root/scripts/install" "$@" 2>"$tmp/log" || fail "$(<"$tmp/log")"
}

listing()
{
	(cd "$DESTDIR" && find . -mindepth 1 "$@" | sort | xargs)
}

uninstall()
{
	MAKEFLAGS='' make -s -C "$root" uninstall 2>"$tmp/log" || fail "$(<"$tmp/log")"
}

test_everything_goes_where_it_is_looked_for()
{
	local module folder file

	umask 077
	stage tools modules
	module=$(find "$DESTDIR/lib/modules" -name sch_ared.ko)
	check_eq "the module's place" "${module#"$DESTDIR"}" \
		"/lib/modules/$(modinfo -F vermagic "$module" | cut -d' ' -f1)/updates/sch_ared.ko"
	check_eq "its version" "$(modinfo -F version "$module")" "$version"
	check_eq "the modules" "$(listing -name '*.ko' | wc -w)" 5
	for file in sbin/ared-check share/man/{man8/{tc-ared,ared-check,ared-setup}.8,man7/ared-tcp.7}; do
		[[ -f $DESTDIR/usr/local/$file ]] || fail "there is no $file"
	done
	check_eq "what users cannot read" "$(listing ! -perm -o=r)" ''

	# The loader tells where tc looks for a plugin.
	folder=$(env -u TC_LIB_DIR LD_DEBUG=files tc qdisc add nosuch help 2>&1 |
		sed -n 's|.*file=\(.*\)/q_nosuch.so.*|\1|p' | head -n 1 || :)
	cmp "$DESTDIR$folder/q_ared.so" "$root/tc-plugin/q_ared.so"
}

test_the_service_finds_its_parts_and_is_not_enabled()
{
	local prefix="$tmp/a root/opt & co"

	# No DESTDIR is in front of the paths in the files, so this prefix is real too.
	PREFIX=$prefix stage tools
	check_eq "the units" "$(listing -path '*systemd*' ! -type d)" ./etc/systemd/system/ared@.service
	check_match "the unit" "$(<"$DESTDIR/etc/systemd/system/ared@.service")" \
		"ExecStart=\"$prefix/sbin/ared-setup\" follow"
	mv "$DESTDIR$prefix" "$prefix"
	check_match "the help" "$("$prefix/sbin/ared-setup" --help)" '^Usage: ared-setup'
}

test_uninstall_leaves_nothing_and_takes_nothing_else()
{
	local before

	DESTDIR="$tmp/a root"
	mkdir -p "$DESTDIR"/{usr/local/sbin,etc}
	touch "$DESTDIR/etc/other"
	before=$(listing)
	stage tools modules
	stage tools modules
	PREFIX=/opt/ared/ TCDIR=/usr/lib64/tc stage tools source
	uninstall
	check_eq "what is left" "$(listing)" "$before"
	uninstall
	check_match "a second uninstall" "$(<"$tmp/log")" 'nothing is installed'
}

test_source_for_dkms_is_complete_and_clean()
{
	stage source
	DESTDIR+=/usr/src/ared-$version
	check_match dkms.conf "$(<"$DESTDIR/dkms.conf")" "PACKAGE_VERSION=\"$version\""
	check_eq "the sources" "$(listing -type f \( -path './net/*' -o -path './include/*' \))" \
		"$(cd "$root" && find ./include ./net -type f ! -name '.*' ! -name '*.*o' \
			! -name '*.mod*' ! -name modules.order | sort | xargs)"
}

test_a_refusal_installs_nothing()
{
	export DESTDIR=$tmp/root
	mkdir "$DESTDIR" "$tmp/bin"
	MODULES_FROM=$tmp check_refused 'run make first' "$root/scripts/install" tools modules
	PREFIX=relative check_refused 'must start with /' "$root/scripts/install" tools
	ln -s "$(type -P true)" "$tmp/bin/tc"
	PATH=$tmp/bin:$PATH check_refused 'takes no plugins' "$root/scripts/install" tools
	check_eq "what is there" "$(listing)" ''

	mkdir -p "$DESTDIR/var/lib/ared"
	echo 'ared manifest 2' >"$DESTDIR/var/lib/ared/manifest"
	check_refused 'another format' "$root/scripts/uninstall"
}

# refuses REGEX ARGUMENT...
refuses()
{
	local status=0

	"$root/check/ared-check" "${@:2}" >"$tmp/out" 2>"$tmp/log" || status=$?
	check_eq "the status and output of '${*:2}'" "$status$(<"$tmp/out")" 3
	check_match "the answer to '${*:2}'" "$(<"$tmp/log")" "$1"
}

test_ared_check_refuses_bad_arguments()
{
	refuses 'no device "no-such-device"' no-such-device
	refuses 'one device or none' lo lo
	refuses 'unrecognized option' --wait
	refuses 'go with --watch' --csv "$tmp/file"
	refuses 'neither --watch nor --json' --metrics -w
	refuses 'both write to standard output' -wj --csv -
	for text in 0 -1 0,5 nan 1s ''; do
		refuses "interval takes seconds from 0.001 to 86400, not \"$text\"" -w -i "$text"
	done
	for text in 0 1.5 99999999999999999999; do
		refuses 'count takes a whole number' -w -c "$text"
	done
}

run_tests "$@"
