// SPDX-License-Identifier: GPL-2.0
/* Names, columns and metrics are only ever added: scripts and recordings rely on them. */
#include "stats.h"

#define TERM(field)	{ offsetof(struct stats, field), sizeof(((struct stats *)0)->field) }

#define ROW(in, key, unit, ...) \
	.group = STAT_##in, .name = #key, .quantity = &ared_##unit, .terms = { __VA_ARGS__ }

#define QDISC(field, unit)	ROW(QDISC, field, unit, TERM(xstats.field))
#define SUM(key, a, b)		ROW(QDISC, key, count, TERM(xstats.a), TERM(xstats.b))
#define SYNONYM(key, field)	ROW(QDISC, key, count, TERM(xstats.field))
#define LINE(field, unit)	ROW(LINE, field, unit, TERM(xstats.line_##field))
#define LINE_WORD(field) \
	.group = STAT_LINE, .name = #field, .word = field##_name, \
	.terms = { TERM(xstats.line_##field) }
#define EXEMPT(field)		ROW(EXEMPT, field, count, TERM(xstats.exempt_##field))
#define RWND(field)		ROW(RWND, field, count, TERM(xstats.rwnd.field))
#define CLASS(field, unit)	ROW(CLASS, field, unit, TERM(xstats.classes[0].field))
#define OUTSIDE(field, unit)	ROW(OUTSIDE, field, unit, TERM(field))

/* Columns 1 to 3, 28 and 29 say when and where: see check/sample.c. */
const struct statistic ared_statistics[] = {
	{ OUTSIDE(bytes, count), .column = 11,
	  .metric = "sent_bytes_total", .help = "Bytes sent." },
	{ OUTSIDE(packets, count), .column = 12,
	  .metric = "sent_packets_total", .help = "Packets sent." },
	{ OUTSIDE(backlog, size), .column = 5,
	  .metric = "backlog_bytes", .help = "Bytes in the queue." },
	{ OUTSIDE(qlen, count),
	  .metric = "backlog_packets", .help = "Packets in the queue." },
	{ OUTSIDE(min, size), .column = 7,
	  .metric = "min_bytes", .help = "The lower threshold." },
	{ OUTSIDE(max, size), .column = 8,
	  .metric = "max_bytes", .help = "The upper threshold." },
	{ OUTSIDE(limit, size), .column = 9,
	  .metric = "limit_bytes", .help = "The most that the queue holds." },
	{ OUTSIDE(rate, rate), .column = 21,
	  .metric = "rate_bytes_per_second", .help = "The shaper's rate; 0 while it is off." },
	{ OUTSIDE(total_wait, time), .column = 25 },
	{ OUTSIDE(mean_wait, time), .column = 26 },
	{ OUTSIDE(peak_wait, time), .column = 27 },

	{ QDISC(avg_queue, size), .starts_line = true, .column = 6,
	  .metric = "avg_queue_bytes", .help = "The average of the queue." },
	{ QDISC(cur_max_p, probability), .column = 4,
	  .metric = "max_p_ratio", .help = "The chance of a pick at the upper threshold." },
	{ QDISC(drain_rate, rate), .column = 10,
	  .metric = "drain_rate_bytes_per_second",
	  .help = "The measured rate of the link; 0 until a queue forms." },
	{ QDISC(early_marks, count), .starts_line = true, .column = 13,
	  .metric = "marks_total", .cause = "early", .help = "Packets marked with ECN." },
	{ QDISC(forced_marks, count), .column = 14,
	  .metric = "marks_total", .cause = "forced" },
	{ QDISC(spared, count), .column = 18,
	  .metric = "spared_total", .help = "Packets picked, not markable, and let through." },
	{ QDISC(early_drops, count), .starts_line = true, .column = 15,
	  .metric = "drops_total", .cause = "early", .help = "Packets dropped." },
	{ QDISC(forced_drops, count), .column = 16,
	  .metric = "drops_total", .cause = "forced" },
	{ QDISC(overflow_drops, count), .column = 17,
	  .metric = "drops_total", .cause = "overflow" },
	{ QDISC(active_flows, count), .starts_line = true, .column = 19,
	  .metric = "active_flows", .help = "The flows that share the link." },
	{ QDISC(memory, size), .column = 20,
	  .metric = "memory_bytes", .help = "The size of the tables of flows and hosts." },

	/* red's names. It never counts anything under "other". */
	{ SUM(marked, early_marks, forced_marks), .starts_line = true },
	{ SUM(early, early_drops, forced_drops) },
	{ SYNONYM(pdrop, overflow_drops) },
	{ ROW(QDISC, other, count, {}) },

	/* codel's, which flent finds only in this order. */
	{ QDISC(maxpacket, count), .starts_line = true },
	{ SUM(ecn_mark, early_marks, forced_marks) },
	{ SYNONYM(drop_overlimit, overflow_drops) },

	{ QDISC(ack_drops, count), .starts_line = true, .column = 22,
	  .metric = "ack_drops_total", .help = "ACKs dropped by the ACK filter." },
	{ QDISC(l4s_marks, count), .column = 23,
	  .metric = "l4s_marks_total", .help = "Early marks at the step for ECT(1)." },
	{ QDISC(memory_used, size), .column = 24,
	  .metric = "memory_used_bytes", .help = "The memory that queued packets take." },

	{ LINE(rate, rate) },
	{ LINE(queue, time),
	  .metric = "line_queue_seconds",
	  .help = "The queue in the line, where its rate is followed." },
	{ LINE_WORD(basis),
	  .metric = "line_basis", .help = "1, with what the line's rate rests on." },
	{ LINE(flows, count),
	  .metric = "line_flows", .help = "The flows on which the line's queue was measured." },
	{ LINE_WORD(probe),
	  .metric = "line_probe", .help = "1, with the state of the line's probes." },

	{ ROW(SHARING, shared_writes, count, TERM(xstats.shared_writes)) },

	{ EXEMPT(prefixes),
	  .metric = "exempt_prefixes", .help = "Prefixes and hosts on this side of the line." },
	{ EXEMPT(packets),
	  .metric = "exempt_packets_total", .help = "Packets sent past the shaper." },
	{ EXEMPT(bytes),
	  .metric = "exempt_bytes_total", .help = "Bytes sent past the shaper." },
	{ EXEMPT(drops),
	  .metric = "exempt_drops_total", .help = "Exempt packets dropped at a full device." },

	{ RWND(steered), .metric = "rwnd_connections", .cause = "steered",
	  .help = "TCP connections that send, by whether their window is steered, or why not." },
	{ RWND(clear), .metric = "rwnd_connections", .cause = "clear" },
	{ RWND(unseen), .metric = "rwnd_connections", .cause = "unseen" },
	{ RWND(unscaled), .metric = "rwnd_connections", .cause = "unscaled" },
	{ RWND(sealed), .metric = "rwnd_connections", .cause = "sealed" },
	{ RWND(ignoring), .metric = "rwnd_connections", .cause = "ignoring" },
	{ RWND(held),
	  .metric = "rwnd_held_connections", .help = "Steered connections whose ACK is waiting." },
	{ RWND(pending), .metric = "rwnd_pending_connections",
	  .help = "Steered connections that still use up an earlier window." },
	{ RWND(table_full),
	  .metric = "rwnd_table_full_total", .help = "Packets that found the table full." },

	{ CLASS(packets, count),
	  .metric = "class_sent_packets_total", .help = "Packets sent, by class." },
	{ CLASS(bytes, count),
	  .metric = "class_sent_bytes_total", .help = "Bytes sent, by class." },
	{ CLASS(total_wait, time),
	  .metric = "class_wait_seconds_total", .help = "The waits of all packets sent." },
	{ CLASS(marks, count),
	  .metric = "class_marks_total", .help = "Packets marked with ECN, by class." },
	{ CLASS(drops, count),
	  .metric = "class_drops_total", .help = "Packets dropped, by class." },
	{ CLASS(backlog, size),
	  .metric = "class_backlog_bytes", .help = "Bytes in the queue, by class." },
	{ CLASS(mean_wait, time),
	  .metric = "class_mean_wait_seconds", .help = "The mean wait of late." },
	{ CLASS(peak_wait, time),
	  .metric = "class_peak_wait_seconds", .help = "The longest wait of late." },
	{}
};
