// SPDX-License-Identifier: GPL-2.0
/* The options as text: a command line that gives the same qdisc. */
#include "red.h"

/* Where red shows them. Each goes before the option that it mirrors, so that the
 * exact value wins when the line is typed back.
 */
static void red_name_as_text(FILE *f, int attr, __u64 value, bool details)
{
	if (attr == TCA_ARED_ADAPT && value == TC_ARED_ADAPT_FLOYD)
		fputs("adaptive ", f);
	else if (attr == TCA_ARED_MAX_P && details)
		fprintf(f, "probability %s ", quantity_format(&ared_probability, value).s);
	else if (attr == TCA_ARED_WQ && details)
		fprintf(f, "ewma %u ", red_ewma(value));
}

static void option_as_text(FILE *f, const struct parameter *p, __u64 value)
{
	if (p->opposite && !value)
		fprintf(f, "%s ", p->opposite);
	else if (p->bare)
		fprintf(f, "%s ", choice_name(p, value).s);
	else if (p->quantity)
		fprintf(f, "%s %s ", p->name, quantity_format(p->quantity, value).s);
	else if (p->choices)
		fprintf(f, "%s %s ", p->name, choice_name(p, value).s);
	else
		fprintf(f, "%s ", p->name);
}

static bool is_named(const struct options *o, int attr)
{
	return is_present(o, attr) || is_derived(o, attr);
}

static bool shows_in_text(const struct options *o, const struct parameter *p)
{
	__u64 value = o->value[p->attr];

	if (!is_present(o, p->attr))
		return is_in_packets(o, p);
	/* "flows" has been said, or "noflows". */
	if (p->attr == TCA_ARED_ISOLATION && value == TC_ARED_ISOLATE_FLOWS)
		return false;
	/* The word also sets these two, so they must follow it. */
	if (p->attr == TCA_ARED_RAW)
		return value && is_named(o, TCA_ARED_OVERHEAD) && is_named(o, TCA_ARED_FRAMING);
	/* What is derived from a measurement may lie outside what the parser takes. */
	return !is_derived(o, p->attr) || in_range(p, value);
}

void options_print(FILE *f, const struct options *o, bool details)
{
	const char *before = "auto ";

	for_each_parameter(p) {
		if (!shows_in_text(o, p))
			continue;
		red_name_as_text(f, p->attr, o->value[p->attr], details);
		if (is_in_packets(o, p))
			fprintf(f, "%s %s ", p->name,
				quantity_format(&ared_packets, o->value[p->packets]).s);
		else
			option_as_text(f, p, o->value[p->attr]);
	}
	for_each_parameter(p) {
		if (!is_derived(o, p->attr))
			continue;
		fprintf(f, "%s%s", before, p->name);
		before = ",";
	}
	if (o->derived)
		fputc(' ', f);
}
