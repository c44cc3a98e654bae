// SPDX-License-Identifier: GPL-2.0
#include "hops.h"
#include "near.h"

/* A host whose round trips are long for this time, on end, is behind a queue. */
#define NEAR_SLOW_US	USEC_PER_SEC

/* Hosts start from 64, 128 or 255. */
bool near_is_close(const struct packet *p)
{
	return p->ttl >= 254 || p->ttl == 128 || p->ttl == 127 || p->ttl == 64 || p->ttl == 63;
}

static u32 index_of(const struct near *n, const struct in6_addr *address)
{
	u32 i = 0;

	while (i < n->count && !is_same_address(&n->hosts[i].address, address))
		i++;
	return i;
}

/* The line's round trip may have held a queue when the host came, so it is judged anew. */
static bool is_near(const struct near *n, const struct near_host *h)
{
	return h->least < n->quick && !h->behind_queue;
}

bool near_has(const struct near *n, const struct in6_addr *address)
{
	u32 i = index_of(n, address);

	return i < n->count && is_near(n, &n->hosts[i]);
}

static struct near_host *add_host(struct near *n, const struct in6_addr *address)
{
	struct near_host *place = n->hosts;

	if (n->count < NEAR_HOSTS)
		place += n->count++;
	else
		for (struct near_host *h = n->hosts; h < n->hosts + NEAR_HOSTS; h++)
			place = h->seen < place->seen ? h : place;
	*place = (struct near_host){ .address = *address, .least = INT64_MAX };
	return place;
}

void near_see(struct near *n, const struct packet *p, s64 rtt, s64 line_rtt, s64 time)
{
	u32 i = index_of(n, &p->far);
	struct near_host *h;
	bool quick;

	n->quick = line_rtt / 2 ?: HOP_FAR_US;
	quick = rtt < n->quick;
	if (!near_is_close(p) || (i == n->count && !quick))
		return;
	h = i < n->count ? &n->hosts[i] : add_host(n, &p->far);
	if (quick)
		h->slow_since = 0;
	else if (!h->slow_since || time - h->seen > NEAR_SLOW_US / 4)
		h->slow_since = time;
	h->seen = time;
	h->least = min(h->least, rtt);
	h->behind_queue |= !quick && time - h->slow_since > NEAR_SLOW_US;
	h->behind_queue &= !line_rtt;
}

void near_list(const struct near *n, struct near_list *list)
{
	list->count = 0;
	for (u32 i = 0; i < n->count; i++)
		if (is_near(n, &n->hosts[i]))
			list->hosts[list->count++] = n->hosts[i].address;
}
