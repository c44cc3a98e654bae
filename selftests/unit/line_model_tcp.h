/* SPDX-License-Identifier: GPL-2.0 */
/* Both ends of a bulk CUBIC flow with SACK and timestamps, for line_model.h. Nothing is
 * reordered, so a copy that is skipped has been lost.
 */
#ifndef _ARED_LINE_MODEL_TCP_H
#define _ARED_LINE_MODEL_TCP_H

#include "unit.h"

#define MODEL_MSS	1448
#define MODEL_HEADERS	66
#define MODEL_BETA	0.7
#define MODEL_DELACK	0.04

struct segment {
	double due, sent;
	u32 len, flow;
	u32 number;		/* of the segment, or the highest that has come */
	u32 copy, copies;	/* counts resends too; and how many have come in all */
	u32 tsval, tsecr;
	u8 host, ttl;		/* of a probe */
	bool data, sacks;
};

struct model_tcp {
	double start, window, threshold, peak, epoch, reno;
	double least_rtt, rtt, heard, backoff;
	u32 next, sent, answered, lost, to_resend, recover, echo;
	u32 last_number;	/* 0 if it never ends */

	struct segment last;	/* that the receiver has had */
	u32 highest, received, holes, unanswered, first_tsval;
	double waits_since;
};

static inline void tcp_open(struct model_tcp *t, double start)
{
	*t = (struct model_tcp){ .start = start, .heard = start, .window = 1, .backoff = 1,
				 .threshold = INFINITY, .least_rtt = INFINITY, .rtt = 0.4 };
}

static inline void tcp_cut(struct model_tcp *t)
{
	t->peak = t->window < t->peak ? t->window * (1 + MODEL_BETA) / 2 : t->window;
	t->threshold = max(MODEL_BETA * t->window, 2.0);
	t->epoch = 0;
	t->recover = t->sent;
}

static inline bool tcp_next_data(struct model_tcp *t, u32 flow, double now, struct segment *s)
{
	if (t->sent == t->answered)
		t->heard = now;
	if (now - t->heard > t->backoff * (2 * t->rtt + 0.2)) {
		if (t->backoff == 1)
			tcp_cut(t);
		t->to_resend += t->sent - t->answered;
		t->answered = t->sent;
		t->window = 1;
		t->backoff *= 2;
		t->heard = now;
	}
	if (now < t->start || t->sent - t->answered + 1 > t->window ||
	    (t->last_number && t->next == t->last_number && !t->to_resend))
		return false;
	*s = (struct segment){
		.data = true, .flow = flow, .sent = now,
		/* The first stands for the handshake. */
		.len = MODEL_HEADERS + (t->next ? MODEL_MSS : 1),
		.number = t->to_resend ? (u32)max(t->next - t->window, 1.0) : ++t->next,
		.copy = ++t->sent, .tsecr = t->echo,
	};
	t->to_resend -= !!t->to_resend;
	return true;
}

static inline void tcp_grow(struct model_tcp *t, u32 acked, double now)
{
	double past, aim;

	if (t->window < t->threshold) {
		t->window += acked;
		if (t->window >= 16 &&
		    t->rtt > t->least_rtt + clamp(t->least_rtt / 8, 0.004, 0.016))
			t->threshold = t->window;
		return;
	}
	if (!t->epoch) {
		t->epoch = now + cbrt(max(t->peak - t->window, 0.0) / 0.4);
		t->peak = max(t->peak, t->window);
		t->reno = t->window;
	}
	past = now + t->least_rtt - t->epoch;
	t->reno += 3 * (1 - MODEL_BETA) / (1 + MODEL_BETA) * acked / t->window;
	aim = max(t->peak + 0.4 * past * past * past, t->reno);
	t->window += acked * clamp((aim - t->window) / t->window, 0.0, 0.5);
}

static inline void tcp_hear_ack(struct model_tcp *t, const struct segment *s, double now)
{
	u32 acked = s->copy - t->answered, lost = s->copy - s->copies - t->lost;

	t->echo = s->tsval;
	t->lost += lost;
	t->heard = now;
	if ((s32)acked <= 0)
		return;
	if (t->least_rtt == INFINITY) {
		t->rtt = now - s->sent;
		t->window = 9;
	}
	t->least_rtt = min(t->least_rtt, now - s->sent);
	t->rtt += (now - s->sent - t->rtt) / 4;
	t->answered = s->copy;
	t->backoff = 1;
	t->to_resend += min(lost, acked);
	if (lost && s->copy > t->recover + 1)
		tcp_cut(t);
	if (s->copy <= t->recover)
		t->window = max(t->window - (1 - MODEL_BETA) * acked, min(t->window, t->threshold));
	else
		tcp_grow(t, acked, now);
}

static inline void tcp_hear_data(struct model_tcp *t, const struct segment *s, double now)
{
	if (!t->unanswered++) {
		t->waits_since = now;
		t->first_tsval = s->tsval;
	}
	t->holes += s->copy - t->last.copy - 1;
	t->holes -= t->holes && s->number <= t->highest;
	t->highest = max(t->highest, s->number);
	t->received++;
	t->last = *s;
}

/* With a @delay, it sits on any number of segments for that long. */
static inline bool tcp_next_ack(struct model_tcp *t, u32 flow, double now, double delay,
				struct segment *s)
{
	bool prompt = t->holes || t->received < 16 || (t->unanswered > 1 && !delay);

	if (!t->unanswered || (!prompt && now - t->waits_since < (delay ?: MODEL_DELACK)))
		return false;
	t->unanswered = 0;
	*s = (struct segment){
		.len = MODEL_HEADERS, .flow = flow, .number = t->highest, .copy = t->last.copy,
		.copies = t->received, .sent = t->last.sent, .tsecr = t->first_tsval,
		.sacks = t->holes,
	};
	return true;
}

#endif /* _ARED_LINE_MODEL_TCP_H */
