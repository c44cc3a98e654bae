# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2154
# What subtcp's test files share.

# A link of 50 segments a second, with a buffer of 1.2 s and no marks.
# shellcheck disable=SC2034
BLOATED=(ecn=0 rtt=40ms rate=50 queue=60)

# Flows that yield drain the queue by the time of day, so each run starts at the same point
# of that cycle. The wait is free in virtual time.
await_cycle()
{
	((${too_slow:-0})) || sleep "$(calc "8.1 - $EPOCHREALTIME % 8")"
}

# yielding PEER-ARGUMENT...: the law that a crowd follows, from the first packet.
yielding()
{
	set_param tcp_subtcp delay "${delay:-2}"
	await_cycle
	peer cc=subtcp "$@"
}

# sent_in FROM TO: new segments, between those milliseconds.
sent_in()
{
	trace_count "send && !resend && time >= $1 && time < $2"
}
