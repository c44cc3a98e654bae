# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash disable=SC2034,SC2154,SC2317
# Usage: sh sqm_stand_in.sh SETTINGS SCRIPT start|stop DEVICE
#
# As much of sqm-scripts as a .qos file meets. sqm.sh has the same cases for the real one.

IFACE=$4 TC_BINARY=tc TC='run tc' IP='run ip' SILENT=0
LLAM=default LINKLAYER=none OVERHEAD=0 STAB_MPU=0 EECN=ECN IECN=ECN
ZERO_DSCP_INGRESS=1 IGNORE_DSCP_INGRESS=1
EGRESS_CAKE_OPTS='diffserv3 nat' INGRESS_CAKE_OPTS='diffserv3 nat'

run()
{
	if [ "$SILENT" = 1 ]; then
		SILENT=0
		"$@" 2>/dev/null
	else
		"$@"
	fi
}

sqm_error()
{
	echo "ERROR: $*" >&2
}

get_mtu()
{
	cat "/sys/class/net/$1/mtu"
}

get_stab_string()
{
	[ "$LINKLAYER" = none ] || echo "stab linklayer $LINKLAYER overhead $OVERHEAD mpu $STAB_MPU"
}

ifb_name()
{
	printf %.15s "ifb4$1"
}

# shellcheck source=/dev/null
. "$1" && . "$2"
if [ "$3" = start ]; then
	sqm_start && echo "ared.qos was started"
else
	sqm_stop
fi
exit 0
