// SPDX-License-Identifier: GPL-2.0
/* A class that stands for one of the busiest hosts, as text and as JSON. */
#include <arpa/inet.h>
#include <string.h>

#include "q_ared.h"
#include "tc_api.h"

struct host_number {
	const char *name;
	int attr;
	size_t size;
	const struct quantity *quantity;
};

/* tc has the key "class" for itself. */
static const struct host_number numbers[] = {
	{ "diffserv_class", TCA_ARED_HOST_CLASS, sizeof(__u32), &ared_count },
	{ "rate", TCA_ARED_HOST_RATE, sizeof(__u64), &ared_rate },
	{ "bytes", TCA_ARED_HOST_BYTES, sizeof(__u64), &ared_count },
	{ "backlog", TCA_ARED_HOST_BACKLOG, sizeof(__u32), &ared_size },
	{}
};

static const void *find_value(struct rtattr *nest, int attr, size_t size)
{
	int len = RTA_PAYLOAD(nest);

	for (struct rtattr *a = RTA_DATA(nest); RTA_OK(a, len); a = RTA_NEXT(a, len))
		if (a->rta_type == attr && a->rta_len == RTA_LENGTH(size))
			return RTA_DATA(a);
	return NULL;
}

static void print_address(struct output *out, struct rtattr *nest)
{
	const void *v4 = find_value(nest, TCA_ARED_HOST_ADDRESS, sizeof(struct in_addr));
	const void *v6 = find_value(nest, TCA_ARED_HOST_ADDRESS, sizeof(struct in6_addr));
	char text[INET6_ADDRSTRLEN] = "unknown";

	if (v4 || v6)
		inet_ntop(v4 ? AF_INET : AF_INET6, v4 ?: v6, text, sizeof(text));
	if (!out->json)
		fprintf(out->f, "host %s ", text);
	else if (v4 || v6)
		json_member(out, "host", "\"%s\"", text);
	else
		json_member(out, "host", "null");
}

/* To whole kbit, since the rest is noise. */
static __u64 round_rate(__u64 rate)
{
	const unsigned int kbit = 1000 / 8;

	return rate < 10 * kbit ? rate : rate - rate % kbit;
}

void ared_print_host(FILE *f, struct rtattr *nest)
{
	struct output out = output_begin(f, true);

	if (!find_value(nest, TCA_ARED_HOST_CLASS, sizeof(__u32)))
		return;
	print_address(&out, nest);
	for (const struct host_number *n = numbers; n->name; n++) {
		const void *data = find_value(nest, n->attr, n->size);
		__u32 narrow = 0;
		__u64 value = 0;

		if (!data)
			continue;
		memcpy(n->size == sizeof(value) ? (void *)&value : &narrow, data, n->size);
		value += narrow;
		/* From 1, as skb->priority and fwmark count them. */
		if (n->attr == TCA_ARED_HOST_CLASS)
			value++;
		if (n->attr == TCA_ARED_HOST_RATE && !out.json)
			value = round_rate(value);

		if (out.json)
			json_member(&out, n->name, "%s", quantity_json(n->quantity, value).s);
		else
			fprintf(f, "%s %s ", n->name, quantity_format(n->quantity, value).s);
	}
}
