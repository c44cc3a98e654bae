// SPDX-License-Identifier: GPL-2.0
/* The settings, as text and as JSON. The text is a command line that gives the
 * same qdisc.
 */
#include <string.h>

#include "q_ared.h"
#include "red.h"

#define NAMES_SIZE	256

/* A newer module may have more choices than we have names. */
static struct text choice_name(const struct parameter *p, __u64 value)
{
	struct text text;

	if (value <= p->hi)
		snprintf(text.s, sizeof(text.s), "%s", p->choices[value]);
	else
		snprintf(text.s, sizeof(text.s), "unknown(%u)", (unsigned int)value);
	return text;
}

/* With no hyphen, which jq would read as a minus. */
static struct text json_key(const struct parameter *p)
{
	struct text key;

	snprintf(key.s, sizeof(key.s), "%s", p->name);
	for (char *c = key.s; (c = strchr(c, '-'));)
		*c = '_';
	return key;
}

static const char *derived_names(const struct settings *s, bool json, char names[NAMES_SIZE])
{
	const char *quote = json ? "\"" : "";

	*names = '\0';
	for_each_parameter(p) {
		size_t len = strlen(names);

		if (is_derived(s, p->attr))
			snprintf(names + len, NAMES_SIZE - len, "%s%s%s%s", len ? "," : "",
				 quote, json ? json_key(p).s : p->name, quote);
	}
	return names;
}

static const char *boolean(bool value)
{
	return value ? "true" : "false";
}

static void red_names_as_json(struct output *out, const struct settings *s)
{
	if (is_present(s, TCA_ARED_ADAPT))
		json_member(out, "adaptive", "%s",
			    boolean(s->value[TCA_ARED_ADAPT] == TC_ARED_ADAPT_FLOYD));
	if (is_present(s, TCA_ARED_WQ))
		json_member(out, "ewma", "%u", red_ewma(s->value[TCA_ARED_WQ]));
	if (is_present(s, TCA_ARED_MAX_P))
		json_member(out, "probability", "%s",
			    quantity_json(&ared_probability, s->value[TCA_ARED_MAX_P]).s);
}

static void settings_as_json(struct output *out, const struct settings *s)
{
	char names[NAMES_SIZE];

	for_each_parameter(p) {
		__u64 value = s->value[p->attr];
		struct text key = json_key(p);

		if (!is_present(s, p->attr))
			continue;
		if (p->quantity)
			json_member(out, key.s, "%s", quantity_json(p->quantity, value).s);
		else if (p->choices)
			json_member(out, key.s, "\"%s\"", choice_name(p, value).s);
		else
			json_member(out, key.s, "%s", boolean(value));
	}
	red_names_as_json(out, s);
	if (is_present(s, TCA_ARED_AUTO))
		json_member(out, "auto", "[%s]", derived_names(s, true, names));
}

/* Where red shows them. Each goes before the option that it mirrors, so that the
 * exact value wins when the line is typed back.
 */
static void red_name_as_text(const struct output *out, int attr, __u64 value)
{
	if (attr == TCA_ARED_ADAPT && value == TC_ARED_ADAPT_FLOYD)
		fputs("adaptive ", out->f);
	else if (attr == TCA_ARED_MAX_P && out->details)
		fprintf(out->f, "probability %s ", quantity_format(&ared_probability, value).s);
	else if (attr == TCA_ARED_WQ && out->details)
		fprintf(out->f, "ewma %u ", red_ewma(value));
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

static bool is_named(const struct settings *s, int attr)
{
	return is_present(s, attr) || is_derived(s, attr);
}

static bool shows_in_text(const struct settings *s, const struct parameter *p)
{
	__u64 value = s->value[p->attr];

	if (!is_present(s, p->attr))
		return false;
	/* "flows" has been said, or "noflows". */
	if (p->attr == TCA_ARED_ISOLATION && value == TC_ARED_ISOLATE_FLOWS)
		return false;
	/* The word also sets these two, so they must follow it. */
	if (p->attr == TCA_ARED_RAW)
		return value && is_named(s, TCA_ARED_OVERHEAD) && is_named(s, TCA_ARED_FRAMING);
	/* Another module may derive a value that the parser would refuse, such as 0 for
	 * what it has not measured yet.
	 */
	return !is_derived(s, p->attr) || in_range(p, value);
}

static void settings_as_text(const struct output *out, const struct settings *s)
{
	char names[NAMES_SIZE];

	for_each_parameter(p) {
		__u64 value = s->value[p->attr];

		if (!shows_in_text(s, p))
			continue;
		red_name_as_text(out, p->attr, value);
		option_as_text(out->f, p, value);
	}
	if (s->derived)
		fprintf(out->f, "auto %s ", derived_names(s, false, names));
}

void ared_print_settings(FILE *f, const struct settings *s)
{
	struct output out = output_begin(f, false);

	if (out.json)
		settings_as_json(&out, s);
	else
		settings_as_text(&out, s);
}
