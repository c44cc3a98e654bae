# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# Shared by install and uninstall: the manifest, which lists what was put where,
# so that removal is exact whatever PREFIX, kernel or version it was for.
#
# After its first line, each line is "file PATH", "dir PATH" (a folder that did
# not exist before) or "dkms VERSION". Paths leave out DESTDIR.

# shellcheck source=scripts/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"

DESTDIR=${DESTDIR-}
MANIFEST=/var/lib/ared/manifest
MANIFEST_FORMAT='ared manifest 1'

check_manifest()
{
	[[ $DESTDIR || $EUID == 0 ]] || die "this needs root: run it with sudo, or give DESTDIR"
	[[ ! -f $DESTDIR$MANIFEST || $(head -n 1 "$DESTDIR$MANIFEST") == "$MANIFEST_FORMAT" ]] ||
		die "$DESTDIR$MANIFEST is of another format: use the ared that wrote it to uninstall"
}

# recorded KIND
recorded()
{
	[[ ! -f $DESTDIR$MANIFEST ]] || sed -n "s/^$1 //p" "$DESTDIR$MANIFEST"
}

# The kernels that have modules of ours, other than through DKMS.
recorded_kernels()
{
	recorded file | sed -n 's|^/lib/modules/\([^/]*\)/.*|\1|p' | sort -u
}

packages_are_installed()
{
	[[ -z $DESTDIR &&
		$(dpkg-query -W -f ' ${db:Status-Status} ' ared-{dkms,tools} 2>/dev/null) == *' installed '* ]]
}
