# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# What subtcp's test files share.

# The fair law drains queues and ends its eras by the time of day, so each run starts at
# the same point of that cycle. The wait is free in virtual time.
await_era()
{
	((${too_slow:-0})) || sleep "$(calc "64.1 - $EPOCHREALTIME % 64")"
}

# fair PEER-ARGUMENT...
fair()
{
	need_module tcp_subtcp
	await_era
	peer cc=subtcp "$@"
}
