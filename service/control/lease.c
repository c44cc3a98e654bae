// SPDX-License-Identifier: GPL-2.0
#include <linux/genetlink.h>

#include "lease.h"

bool open_module(struct module *m)
{
	m->family = find_family(ARED_GENL_NAME);
	m->socket = m->family ? open_netlink(NETLINK_GENERIC, 0) : NULL;
	return m->socket;
}

void close_module(struct module *m)
{
	close_netlink(m->socket);
	m->socket = NULL;
}

struct nlmsghdr *shaper_message(const struct module *m, u8 command, const struct shaper *shaper)
{
	const struct genlmsghdr header = { .cmd = command, .version = ARED_GENL_VERSION };
	struct nlmsghdr *message = new_message(m->family, 0, &header, sizeof(header));

	mnl_attr_put_u32(message, ARED_A_IFINDEX, shaper->device);
	mnl_attr_put_u32(message, ARED_A_HANDLE, shaper->handle);
	return message;
}

static void keep_counters(const void *header, const struct attrs *attrs, void *arg)
{
	*(struct counters *)arg = (struct counters){
		.bytes = attr_u64(attrs->of[ARED_A_BYTES]),
		.drops = attr_u64(attrs->of[ARED_A_DROPS]),
		.rate = attr_u64(attrs->of[ARED_A_RATE]),
		.waiting = attr_u32(attrs->of[ARED_A_QLEN]),
	};
}

/* One with no rate counts no bytes. */
bool read_shaper(const struct module *m, const struct shaper *shaper, struct counters *counters)
{
	return try_on(m->socket, shaper_message(m, ARED_CMD_GET_SHAPER, shaper), GENL_HDRLEN,
		      keep_counters, counters) && counters->rate;
}

bool send_lease(const struct module *m, const struct shaper *shaper, const struct lease *lease)
{
	struct nlmsghdr *message = shaper_message(m, ARED_CMD_LEASE, shaper);
	struct nlattr *terms = mnl_attr_nest_start(message, ARED_A_LEASE);

	mnl_attr_put_u64(message, TCA_ARED_RATE, lease->usual);
	mnl_attr_put_u64(message, TCA_ARED_LINE_RATE, lease->rate);
	mnl_attr_put_u32(message, TCA_ARED_LINE_QUEUE, lease->queue);
	mnl_attr_put_u32(message, TCA_ARED_LINE_BASIS, lease->basis);
	mnl_attr_put_u32(message, TCA_ARED_LINE_FLOWS, lease->flows);
	mnl_attr_put_u32(message, TCA_ARED_LINE_PROBE, lease->probe);
	mnl_attr_nest_end(message, terms);
	if (lease->idle)
		mnl_attr_put(message, ARED_A_IDLE, 0, "");
	return try_on(m->socket, message, 0, NULL, NULL);
}
