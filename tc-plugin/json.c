// SPDX-License-Identifier: GPL-2.0
/* The options, as JSON. */
#include <string.h>

#include "options/red.h"
#include "q_ared.h"

#define NAMES_SIZE	256

/* With no hyphen, which jq would read as a minus. */
static struct text json_key(const struct parameter *p)
{
	struct text key;

	snprintf(key.s, sizeof(key.s), "%s", p->name);
	for (char *c = key.s; (c = strchr(c, '-'));)
		*c = '_';
	return key;
}

static void derived_as_json(struct output *out, const struct options *o)
{
	char names[NAMES_SIZE] = "";

	for_each_parameter(p) {
		size_t len = strlen(names);

		if (is_derived(o, p->attr))
			snprintf(names + len, sizeof(names) - len, "%s\"%s\"", len ? "," : "",
				 json_key(p).s);
	}
	json_member(out, "auto", "[%s]", names);
}

static const char *boolean(bool value)
{
	return value ? "true" : "false";
}

static void red_names_as_json(struct output *out, const struct options *o)
{
	json_member(out, "adaptive", "%s",
		    boolean(o->value[TCA_ARED_ADAPT] == TC_ARED_ADAPT_FLOYD));
	json_member(out, "ewma", "%u", red_ewma(o->value[TCA_ARED_WQ]));
	json_member(out, "probability", "%s",
		    quantity_json(&ared_probability, o->value[TCA_ARED_MAX_P]).s);
}

static void packets_as_json(struct output *out, const struct parameter *p, __u64 packets)
{
	struct text key;

	snprintf(key.s, sizeof(key.s), "%s_packets", p->name);
	json_member(out, key.s, "%s", quantity_json(&ared_packets, packets).s);
}

void options_as_json(struct output *out, const struct options *o)
{
	for_each_parameter(p) {
		__u64 value = o->value[p->attr];
		struct text key = json_key(p);

		if (!is_present(o, p->attr))
			continue;
		if (p->quantity)
			json_member(out, key.s, "%s", quantity_json(p->quantity, value).s);
		else if (p->choices)
			json_member(out, key.s, "\"%s\"", choice_name(p, value).s);
		else
			json_member(out, key.s, "%s", boolean(value));
	}
	for_each_parameter(p)
		if (is_in_packets(o, p))
			packets_as_json(out, p, o->value[p->packets]);
	red_names_as_json(out, o);
	derived_as_json(out, o);
}
