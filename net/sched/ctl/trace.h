/* SPDX-License-Identifier: GPL-2.0 */
/* Tracepoints. Probabilities are in billionths, sizes in bytes. */
#undef TRACE_SYSTEM
#define TRACE_SYSTEM ared

#if !defined(_ARED_TRACE_H) || defined(TRACE_HEADER_MULTI_READ)
#define _ARED_TRACE_H

#include <linux/tracepoint.h>

#include "state.h"

TRACE_DEFINE_ENUM(ARED_UNPICKED);
TRACE_DEFINE_ENUM(ARED_EARLY);
TRACE_DEFINE_ENUM(ARED_FORCED);

DECLARE_EVENT_CLASS(ared_packet,
		    TP_PROTO(const struct Qdisc *sch, const struct ared_sched_data *q, u32 len,
			     u32 segs, enum ared_pick cause),
		    TP_ARGS(sch, q, len, segs, cause),
		    TP_STRUCT__entry(__array(char, dev, IFNAMSIZ)
				     __field(u32, handle)
				     __field(u32, cause)
				     __field(u32, len)
				     __field(u32, segs)
				     __field(u32, backlog)
				     __field(u32, avg_queue)),
		    TP_fast_assign(strscpy_pad(__entry->dev, qdisc_dev(sch)->name, IFNAMSIZ);
				   __entry->handle = TC_H_MAJ(sch->handle) >> 16;
				   __entry->cause = cause;
				   __entry->len = len;
				   __entry->segs = segs;
				   __entry->backlog = ared_backlog(q);
				   __entry->avg_queue = ared_red_avg(&q->law.red);),
		    TP_printk("dev=%s handle=%x: cause=%s len=%u segs=%u backlog=%u avg_queue=%u",
			      __entry->dev, __entry->handle,
			      __print_symbolic(__entry->cause, { ARED_OVERFLOW, "overflow" },
					       { ARED_EARLY, "early" }, { ARED_FORCED, "forced" }),
			      __entry->len, __entry->segs, __entry->backlog, __entry->avg_queue));

DEFINE_EVENT(ared_packet, ared_mark,
	     TP_PROTO(const struct Qdisc *sch, const struct ared_sched_data *q, u32 len, u32 segs,
		      enum ared_pick cause),
	     TP_ARGS(sch, q, len, segs, cause));

DEFINE_EVENT(ared_packet, ared_drop,
	     TP_PROTO(const struct Qdisc *sch, const struct ared_sched_data *q, u32 len, u32 segs,
		      enum ared_pick cause),
	     TP_ARGS(sch, q, len, segs, cause));

TRACE_EVENT(ared_max_p,
	    TP_PROTO(const struct Qdisc *sch, const struct ared_red *red, u32 old),
	    TP_ARGS(sch, red, old),
	    TP_STRUCT__entry(__array(char, dev, IFNAMSIZ)
			     __field(u32, handle)
			     __field(u32, old_max_p)
			     __field(u32, max_p)
			     __field(u32, avg_queue)),
	    TP_fast_assign(strscpy_pad(__entry->dev, qdisc_dev(sch)->name, IFNAMSIZ);
			   __entry->handle = TC_H_MAJ(sch->handle) >> 16;
			   __entry->old_max_p = ared_to_billionths(old);
			   __entry->max_p = ared_to_billionths(red->max_p);
			   __entry->avg_queue = ared_red_avg(red);),
	    TP_printk("dev=%s handle=%x: old_max_p=%u max_p=%u avg_queue=%u", __entry->dev,
		      __entry->handle, __entry->old_max_p, __entry->max_p, __entry->avg_queue));

#endif /* _ARED_TRACE_H */

#undef TRACE_INCLUDE_PATH
#define TRACE_INCLUDE_PATH .
#define TRACE_INCLUDE_FILE trace
#include <trace/define_trace.h>
