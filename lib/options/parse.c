// SPDX-License-Identifier: GPL-2.0
/* From the command line to options. Of two words about one parameter the later
 * wins, as elsewhere in tc.
 */
#include <ctype.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "cake.h"
#include "red.h"

struct line {
	const char *dev;
	bool for_red, for_cake;
};

/* Adds to the complaint. */
__attribute__((__format__(printf, 2, 3)))
static int refuse(struct complaint *c, const char *format, ...)
{
	size_t len = strlen(c->text);
	va_list args;

	va_start(args, format);
	vsnprintf(c->text + len, sizeof(c->text) - len, format, args);
	va_end(args);
	return -1;
}

/* What the line has said of it so far. */
static void forget(struct options *o, const struct parameter *p)
{
	o->present &= ~(TC_ARED_BIT(p->attr) | TC_ARED_BIT(p->packets));
	o->derived &= ~TC_ARED_BIT(p->attr);
}

static int set_derived(struct complaint *c, struct options *o, const char *word)
{
	const struct parameter *p = find_parameter(word);

	if (p && can_be_derived(p->attr)) {
		forget(o, p);
		o->derived |= TC_ARED_BIT(p->attr);
		return 0;
	}

	refuse(c, "\"%s\" cannot be auto; these can:", word);
	for_each_parameter(other)
		if (can_be_derived(other->attr))
			refuse(c, " %s", other->name);
	return -1;
}

static int parse_derived(struct complaint *c, struct options *o, const char *list)
{
	if (!list)
		return refuse(c,
			      "auto needs a value: a list of names, such as \"auto min,gentle\"");
	do {
		int len = strcspn(list, ",");
		char word[32];

		snprintf(word, sizeof(word), "%.*s", len, list);
		if (set_derived(c, o, word))
			return -1;
		list += len;
	} while (*list++);
	return 0;
}

static int parse_choice(struct complaint *c, struct options *o, const struct parameter *p,
			const char *text)
{
	int choice = text ? find_choice(p, text) : -1;

	if (choice >= 0) {
		set_value(o, p->attr, choice);
		return 0;
	}

	if (text)
		refuse(c, "%s \"%s\" is not one of:", p->name, text);
	else
		refuse(c, "%s needs a value, one of:", p->name);
	for (__u64 i = 0; i <= p->hi; i++)
		refuse(c, " %s", p->choices[i]);
	return -1;
}

/* A share of the device's speed, as in "50%". */
static bool read_share(const char *text, const char *dev, __u64 *rate)
{
	char path[64], speed[32] = "";
	__u64 share;
	long mbit;
	FILE *f;

	if (!dev || quantity_parse(&ared_probability, text, &share) || share > TC_ARED_PROB_ONE)
		return false;
	snprintf(path, sizeof(path), "/sys/class/net/%s/speed", dev);
	f = fopen(path, "re");
	if (!f)
		return false;
	mbit = fgets(speed, sizeof(speed), f) ? atol(speed) : 0;
	fclose(f);
	*rate = share * mbit / (8ULL * TC_ARED_PROB_ONE / 1000000);
	return mbit > 0;
}

static int parse_ewma(struct complaint *c, struct options *o, const char *text)
{
	__u64 ewma;

	if (!text || quantity_parse(&ared_count, text, &ewma) || ewma > RED_EWMA_MAX)
		return refuse(c, "ewma takes a whole number from 0 to %d, not \"%s\"", RED_EWMA_MAX,
			      text ?: "");
	set_value(o, TCA_ARED_WQ, red_weight(ewma));
	return 0;
}

static bool parse_as_red(struct options *o, const struct parameter *p, const char *word,
			 const char *text)
{
	__u64 value = 0;
	enum red_reading reading = red_read(p, word, text, &value);

	if (reading == RED_VALUE)
		set_value(o, p->attr, value);
	return reading != RED_REFUSES;
}

/* Errors name the option by word, the spelling that was typed. */
static int refuse_number(struct complaint *c, const struct parameter *p, const char *word,
			 const char *text, enum quantity_error error)
{
	const struct quantity *q = p->quantity;

	if (error == QUANTITY_COMMA)
		return refuse(c,
			      "%s \"%s\" has a comma: use a decimal point, and no digit grouping",
			      word, text);
	if (error == QUANTITY_UNIT)
		return refuse(c, "%s \"%s\" has an unknown unit; expected %s",
			      word, text, q->expected);
	if (error == QUANTITY_SYNTAX)
		return refuse(c, "%s \"%s\" is not %s", word, text, q->expected);
	return refuse(c, "%s \"%s\" is out of range: %s to %s", word, text,
		      quantity_format(q, p->lo).s, quantity_format(q, p->hi).s);
}

static bool lacks_value(const char *text)
{
	return !text || !*text || find_parameter(text);
}

static int parse_rtt(struct complaint *c, struct options *o, const char *text)
{
	const struct parameter rtt = { .quantity = &ared_time, .hi = UINT32_MAX };
	enum quantity_error error;
	__u64 value = 0;

	if (lacks_value(text))
		return refuse(c, "rtt needs a value: %s", ared_time.expected);
	error = quantity_parse(&ared_time, text, &value);
	if (error || !in_range(&rtt, value))
		return refuse_number(c, &rtt, "rtt", text, error);
	cake_set_rtt(o, value);
	return 0;
}

static bool ends_in_p(const char *text)
{
	return tolower((unsigned char)text[strlen(text) - 1]) == 'p';
}

static int parse_packets(struct complaint *c, struct options *o, const struct parameter *p,
			 const char *text)
{
	const struct parameter packets = {
		.quantity = &ared_packets, .lo = p->lo, .hi = TC_ARED_PACKETS_MAX
	};
	__u64 value = 0;
	enum quantity_error error = quantity_parse(&ared_packets, text, &value);

	if (error || !in_range(&packets, value))
		return refuse_number(c, &packets, p->name, text, error);
	/* No packets are no bytes. */
	set_value(o, value ? p->packets : p->attr, value);
	return 0;
}

static int parse_number(struct complaint *c, struct options *o, const struct parameter *p,
			const char *word, const char *text, const struct line *line)
{
	const struct quantity *q = p->quantity;
	enum quantity_error error = QUANTITY_OK;
	__u64 value = 0;

	/* As cake shows it. */
	if (p->attr == TCA_ARED_RATE && text && !strcmp(text, "unlimited")) {
		set_value(o, p->attr, 0);
		return 0;
	}
	if (lacks_value(text))
		return refuse(c, "%s needs a value: %s", word, q->expected);
	if (!strcmp(text, "auto"))
		return set_derived(c, o, word);
	forget(o, p);
	if (p->packets && ends_in_p(text))
		return parse_packets(c, o, p, text);

	if (q != &ared_rate || text[strlen(text) - 1] != '%')
		error = quantity_parse(q, text, &value);
	else if (!read_share(text, line->dev, &value))
		return refuse(c, "%s \"%s\" is no share of a known link speed; expected %s",
			      word, text, q->expected);

	if (!error && in_range(p, value)) {
		set_value(o, p->attr, value);
		return 0;
	}
	if (line->for_red && parse_as_red(o, p, word, text))
		return 0;
	if (!error && !value && p->attr == TCA_ARED_MEMLIMIT)
		return set_derived(c, o, word);
	/* To cake 0 is no limit. Elsewhere it is more likely a script's slip. */
	if (!error && p->opposite && line->for_cake && !strtod(text, NULL)) {
		set_value(o, p->attr, 0);
		return 0;
	}
	if (!error && !value && p->opposite)
		return refuse(c, "%s \"%s\" is out of range: for none, say \"%s\"",
			      word, text, p->opposite);
	return refuse_number(c, p, word, text, error);
}

/* Whether a and b differ by at most one slip: a letter added, lost or changed,
 * or two exchanged.
 */
static bool one_slip_apart(const char *a, const char *b)
{
	while (*a && tolower((unsigned char)*a) == *b) {
		a++;
		b++;
	}
	if (!*a || !*b)
		return strlen(a) + strlen(b) <= 1;
	return !strcmp(a + 1, b) || !strcmp(a, b + 1) || !strcmp(a + 1, b + 1) ||
	       (a[0] == b[1] && a[1] == b[0] && !strcmp(a + 2, b + 2));
}

static const char *similar_word(const char *word)
{
	const char *best = NULL;

	word += strspn(word, "-");
	/* The last match, so that "maxp" finds max_p and not max. */
	for_each_parameter(p) {
		if (p->opposite && one_slip_apart(word, p->opposite))
			best = p->opposite;
		if (one_slip_apart(word, p->name))
			best = p->name;
		for (__u64 i = 0; p->bare && i <= p->hi && !best; i++)
			if (one_slip_apart(word, p->choices[i]))
				best = p->choices[i];
	}
	for (const struct cake_path *path = cake_paths; path->name && !best; path++)
		if (one_slip_apart(word, path->name))
			best = path->name;
	for (const struct cake_link *link = cake_links; link->name && !best; link++)
		if (one_slip_apart(word, link->name))
			best = link->name;
	for (const struct alias *alias = ared_aliases; alias->name && !best; alias++)
		if (one_slip_apart(word, alias->name))
			best = alias->name;
	return best;
}

static int refuse_word(struct complaint *c, const char *word)
{
	static const char *const tc_words[] = { "dev", "root", "parent", "handle" };
	const char *similar = similar_word(word);

	for (size_t i = 0; i < sizeof(tc_words) / sizeof(*tc_words); i++)
		if (!strcmp(word, tc_words[i]))
			return refuse(c, "\"%s\" belongs before \"ared\"", word);
	if (!strcmp(word, "qevent"))
		return refuse(c, "red's \"qevent\" is not supported; use the ared tracepoints");
	if (!strcmp(word, "autorate-ingress"))
		return refuse(c, "cake's \"%s\" is not an option of the qdisc; %s", word,
			      "write \"download = auto\" in /etc/ared/DEV.conf");
	if (is_unit(word))
		return refuse(c, "unknown option \"%s\": a unit follows its number with no space",
			      word);
	if (strchr(word, '='))
		return refuse(c, "unknown option \"%s\": put a space, not \"=\", before a value",
			      word);
	if (similar)
		return refuse(c, "unknown option \"%s\": did you mean \"%s\"?", word, similar);
	c->wants_usage = true;
	return refuse(c, "unknown option \"%s\"", word);
}

/* Returns how many words it took, or -1. next is NULL at the end of the line. */
static int parse_option(struct complaint *c, struct options *o, const char *word, const char *next,
			const struct line *line)
{
	const struct parameter *p = find_parameter(word);
	const struct alias *alias = find_alias(word);
	const char *plain = alias ? alias->word : word;

	if (!strcmp(word, "auto"))
		return parse_derived(c, o, next) ?: 2;
	if (!strcmp(word, "ewma"))
		return parse_ewma(c, o, next) ?: 2;
	if (!strcmp(word, "rtt"))
		return parse_rtt(c, o, next) ?: 2;
	if (cake_shorthand(o, word))
		return 1;
	if (!p)
		return refuse_word(c, word);

	if (p->bare && find_choice(p, plain) < 0)
		return refuse(c, "\"%s\" is not typed: give its value alone, such as \"%s\"",
			      word, p->choices[p->hi]);
	if (p->bare)
		return parse_choice(c, o, p, plain) ?: 1;
	if (p->quantity && !is_opposite(p, plain))
		return parse_number(c, o, p, word, next, line) ?: 2;
	if (alias && alias->value)
		return parse_choice(c, o, p, alias->value) ?: 1;
	if (p->choices)
		return parse_choice(c, o, p, next) ?: 2;
	set_value(o, p->attr, !is_opposite(p, plain));
	/* The later word wins here too: the kernel then hands the isolation back. */
	if (p->attr == TCA_ARED_FLOWS && o->value[p->attr])
		o->present &= ~TC_ARED_BIT(TCA_ARED_ISOLATION);
	return 1;
}

static int check_line(struct complaint *c, const struct options *o)
{
	const __u64 *value = o->value;

	if (is_present(o, TCA_ARED_MIN) && is_present(o, TCA_ARED_MAX) &&
	    value[TCA_ARED_MIN] > value[TCA_ARED_MAX])
		return refuse(c, "min (%llu bytes) is above max (%llu bytes)",
			      (unsigned long long)value[TCA_ARED_MIN],
			      (unsigned long long)value[TCA_ARED_MAX]);
	if (is_present(o, TCA_ARED_OVERHEAD) &&
	    (__s64)value[TCA_ARED_OVERHEAD] > TC_ARED_OVERHEAD_MAX)
		return refuse(c,
			      "the overheads add up to %lld bytes, which is out of range: %d to %d",
			      (long long)value[TCA_ARED_OVERHEAD], TC_ARED_OVERHEAD_MIN,
			      TC_ARED_OVERHEAD_MAX);
	return 0;
}

bool options_parse(int argc, char **argv, const char *dev, bool is_child, struct options *o,
		   struct complaint *c)
{
	const struct line line = {
		.dev = dev,
		.for_red = is_red_line(argc, argv),
		.for_cake = is_cake_line(argc, argv),
	};

	*c = (struct complaint){};
	for (int i = 0, taken; i < argc; i += taken) {
		taken = parse_option(c, o, argv[i], i + 1 < argc ? argv[i + 1] : NULL, &line);
		if (taken < 0)
			return false;
	}
	if (check_line(c, o))
		return false;
	c->is_warning = cake_bandwidth_meant(argc, argv, o, is_child);
	if (c->is_warning)
		snprintf(c->text, sizeof(c->text), "\"bandwidth\" does not shape; \"rate %s\" does",
			 quantity_format(&ared_rate, o->value[TCA_ARED_BANDWIDTH]).s);
	return true;
}
