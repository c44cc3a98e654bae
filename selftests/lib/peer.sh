# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2154
# Running the scripted peer (bin/peer --help), and questioning its trace.
#
# A question has a CONDITION and an EXPRESSION in awk, over these columns:
#
#   event       send, ack (the sender has just handled it) or act (an at=);
#               send and ack are also true for those rows
#   time        in ms since the handshake
#   seg         the segment sent, or the last one acknowledged in order
#   attempt     1 for a segment's first transmission; resend is attempt > 1
#   fate        ok, drop or mark
#   ecn         CWR on a segment, ECE on an ACK
#   gap         ms since the previous segment was sent
#   acks        how many ACKs the sender has had
#
# and the socket's own: state (open, disorder, cwr, recovery, loss), cwnd,
# ssthresh, flight, pacing (segments per second), srtt (ms), backoff, reordering
# and, from Vegas, base_rtt (ms). rate is pacing * srtt: segments per round trip.
# was_state, was_cwnd, was_ssthresh and was_rate are from the row before, and
# entered is the state if it has just changed.

# peer ARGUMENT...: the trace goes to $tmp/trace, for the functions below.
peer()
{
	need_module tun
	"$bin/peer" "$@" >"$tmp/trace"
}

# trace_awk PROGRAM: runs it on each row, with the columns in variables.
trace_awk()
{
	awk 'NR == 1 { next }
	{
		was_state = state; was_cwnd = cwnd; was_ssthresh = ssthresh; was_rate = rate
		event = $1; time = $2; seg = $3; attempt = $4; fate = $5; ecn = $6; state = $7
		cwnd = $8; ssthresh = $9; flight = $10; pacing = $11; srtt = $12; backoff = $13
		reordering = $14; base_rtt = $15
		send = event == "send"; ack = event == "ack"; resend = attempt > 1; acks += ack
		rate = pacing * srtt / 1000; entered = state == was_state ? "" : state
		if (send) { gap = time - sent_at; sent_at = time }
	}
	'"$1" "$tmp/trace"
}

# trace_all CONDITION EXPRESSION: its value in every such row, on one line.
trace_all()
{
	trace_awk "$1 { printf \"%s%s\", n++ ? \" \" : \"\", ($2) }"
}

trace_count()
{
	trace_awk "$1 { n++ } END { print n + 0 }"
}

# trace_first, _last, _min, _max, _mean CONDITION EXPRESSION: "none" if no row fits.
trace_fold()
{
	trace_awk "$1 { x = ($2); r = n++ ? ($3) : x } END { print n ? r : \"none\" }"
}

trace_first() { trace_fold "$1" "$2" r; }
trace_last() { trace_fold "$1" "$2" x; }
trace_min() { trace_fold "$1" "$2" 'x < r ? x : r'; }
trace_max() { trace_fold "$1" "$2" 'x > r ? x : r'; }
trace_mean() { trace_fold "$1" "$2" 'r + (x - r) / n'; }

# trace_resends: the segments resent, in order; a + joins those that one ACK released.
trace_resends()
{
	trace_awk 'resend { printf "%s%s", !n++ ? "" : acks == last && gap < 10 ? "+" : " ", seg
		last = acks }'
}

# trace_slope CONDITION [EXPRESSION]: what cwnd, or that, gains in a smoothed round
# trip, from its first rise in those rows to its last.
trace_slope()
{
	trace_awk "$1 { x = ${2-cwnd}"'
		if (n++ && x > before + 0.05) { if (!t0) { t0 = time; x0 = x }; t1 = time; x1 = x }
		before = x; rtt = srtt }
	END { print (t1 > t0 ? (x1 - x0) * rtt / (t1 - t0) : "none") }'
}
