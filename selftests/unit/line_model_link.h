/* SPDX-License-Identifier: GPL-2.0 */
/* Delays and bottlenecks, for line_model.h. */
#ifndef _ARED_LINE_MODEL_LINK_H
#define _ARED_LINE_MODEL_LINK_H

#include "line_model_tcp.h"

#define MODEL_TICK	0.0005
#define MODEL_PIPES	512

/* First in, first out, and each when it is due. */
struct pipe {
	struct segment *segments;
	u32 first, count, size, bytes;
};

struct link {
	double capacity;	/* 0 for no limit */
	double buffer;		/* bytes */
	bool polices;		/* the buffer is a bucket */
	bool stalled;
	bool small_first;
	double loss;

	struct pipe queue, small;
	double credit;
	double offered, carried, lost;
};

static struct pipe *model_pipes[MODEL_PIPES];
static u32 model_pipe_count;

static inline double model_chance(void)
{
	return unit_random() / 4294967296.0;
}

static inline void pipes_free(void)
{
	while (model_pipe_count)
		free(model_pipes[--model_pipe_count]->segments);
}

static inline struct segment *pipe_at(const struct pipe *p, u32 i)
{
	return &p->segments[(p->first + i) & (p->size - 1)];
}

static inline void pipe_put(struct pipe *p, struct segment s, double due)
{
	if (!p->size)
		model_pipes[model_pipe_count++] = p;
	if (p->count == p->size) {
		p->segments = realloc(p->segments, 2 * max(p->size, 4U) * sizeof(s));
		memcpy(p->segments + p->size, p->segments, p->first * sizeof(s));
		p->size = 2 * max(p->size, 4U);
	}
	s.due = due;
	*pipe_at(p, p->count++) = s;
	p->bytes += s.len;
}

static inline bool pipe_take(struct pipe *p, double now, struct segment *s)
{
	if (!p->count || pipe_at(p, 0)->due > now)
		return false;
	*s = *pipe_at(p, 0);
	p->first = (p->first + 1) & (p->size - 1);
	p->count--;
	p->bytes -= s->len;
	return true;
}

static inline void link_put(struct link *l, struct segment s, double now)
{
	if (l->small_first && s.len < 128)
		pipe_put(&l->small, s, now);
	else if ((l->loss && model_chance() < l->loss) ||
		 (l->capacity && l->queue.bytes + s.len > (l->polices ? l->credit : l->buffer)))
		l->lost += s.len;
	else
		pipe_put(&l->queue, s, now);
}

static inline void link_tick(struct link *l)
{
	double bytes = l->stalled ? 0 : l->capacity * MODEL_TICK;

	if (!l->queue.count && !l->small.count)
		l->credit = min(l->credit, l->polices ? l->buffer : 0);
	l->credit += bytes;
	l->offered += bytes;
}

static inline bool link_take(struct link *l, double now, struct segment *s)
{
	struct pipe *p = l->small.count ? &l->small : &l->queue;

	if ((p->count && l->capacity && pipe_at(p, 0)->len > l->credit) || !pipe_take(p, now, s))
		return false;
	l->credit -= s->len;
	l->carried += s->len;
	return true;
}

#endif /* _ARED_LINE_MODEL_LINK_H */
