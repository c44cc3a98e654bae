/* SPDX-License-Identifier: GPL-2.0 */
/* A tracepoint for what ss cannot show: a window's fraction, and the signal in use. */
#undef TRACE_SYSTEM
#define TRACE_SYSTEM subtcp

#if !defined(_ARED_SUBTCP_TRACE_H) || defined(TRACE_HEADER_MULTI_READ)
#define _ARED_SUBTCP_TRACE_H

#include <linux/tracepoint.h>
#include <net/inet_sock.h>

#include <ared/compat.h>

#include "window.h"

TRACE_EVENT(subtcp_window,
	    TP_PROTO(const struct sock *sk, u64 window, u32 gap_us, u32 base_us, u32 rtt_us,
		     u32 target_us),
	    TP_ARGS(sk, window, gap_us, base_us, rtt_us, target_us),
	    TP_STRUCT__entry(__field(u64, millipackets)
			     __field(u32, gap_us)
			     __field(u32, base_us)
			     __field(u32, rtt_us)
			     __field(u32, target_us)
			     __field(u16, sport)
			     __field(u16, dport)
			     __field(bool, delay)
			     __field(bool, ecn)),
	    TP_fast_assign(__entry->millipackets = mul_u64_u32_shr(window, 1000, SUBTCP_SHIFT);
			   __entry->gap_us = gap_us;
			   __entry->base_us = base_us;
			   __entry->rtt_us = rtt_us;
			   __entry->target_us = target_us;
			   __entry->sport = ntohs(inet_sk(sk)->inet_sport);
			   __entry->dport = ntohs(inet_sk(sk)->inet_dport);
			   __entry->delay = target_us;
			   __entry->ecn = ared_tcp_ecn_ok(tcp_sk(sk));),
	    TP_printk("sport=%u dport=%u millipackets=%llu gap_us=%u base_us=%u rtt_us=%u target_us=%u signal=loss%s%s",
		      __entry->sport, __entry->dport, __entry->millipackets, __entry->gap_us,
		      __entry->base_us, __entry->rtt_us, __entry->target_us,
		      __entry->ecn ? ",ecn" : "", __entry->delay ? ",delay" : ""));

#endif /* _ARED_SUBTCP_TRACE_H */

#undef TRACE_INCLUDE_PATH
#define TRACE_INCLUDE_PATH .
#define TRACE_INCLUDE_FILE trace
#include <trace/define_trace.h>
