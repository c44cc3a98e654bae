// SPDX-License-Identifier: GPL-2.0
/* From the command line to settings. Of two words about one parameter the later
 * wins, as elsewhere in tc.
 */
#include <ctype.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "cake.h"
#include "q_ared.h"
#include "red.h"

struct line {
	const char *dev;
	bool for_red, for_cake;
};

static const char usage[] =
	"Usage: ... ared [ limit BYTES ] [ min BYTES ] [ max BYTES ] [ target TIME ]\n"
	"                [ adapt auto | feng | floyd | off ] [ max_p P ]\n"
	"                [ alpha A ] [ beta B ] [ wq W ] [ bandwidth RATE ]\n"
	"                [ flows | noflows ] [ buckets N ] [ rate RATE | norate ]\n"
	"                [ shared | noshared ]\n"
	"                [ overhead BYTES ] [ mpu BYTES ] [ atm | ptm | noatm ]\n"
	"                [ ecn | noecn ] [ gentle | nogentle ]\n"
	"                [ harddrop | noharddrop ] [ nodrop | drop | nonodrop ]\n"
	"                [ probability P ] [ avpkt BYTES ] [ burst PACKETS ] [ ewma N ]\n"
	"                [ adaptive | adaptative ] [ auto NAME,... ]\n"
	"As for cake, whose bandwidth is rate here:\n"
	"                [ flowblind | srchost | dsthost | hosts | dual-srchost |\n"
	"                  dual-dsthost | triple-isolate ] [ nat | nonat ]\n"
	"                [ besteffort | diffserv3 | diffserv4 | diffserv | diffserv8 |\n"
	"                  precedence ] [ fwmark MASK ] [ wash | nowash ]\n"
	"                [ no-ack-filter | ack-filter | ack-filter-aggressive ]\n"
	"                [ ingress | egress ] [ split-gso | no-split-gso ]\n"
	"                [ memlimit BYTES ] [ unlimited ]\n"
	"                [ rtt TIME | datacentre | lan | metro | regional | internet |\n"
	"                  oceanic | satellite | interplanetary ]\n"
	"                [ raw | conservative | docsis | ethernet | ether-vlan |\n"
	"                  pppoa-vcmux | pppoa-llc | pppoe-vcmux | pppoe-llcsnap |\n"
	"                  ipoa-vcmux | ipoa-llcsnap | bridged-vcmux | bridged-llcsnap |\n"
	"                  pppoe-ptm | bridged-ptm | via-ethernet ]\n"
	"\n"
	"Every option is optional. \"auto min,max\" or \"min auto\" hands a value back to\n"
	"the qdisc to derive. See tc-ared(8).\n"
	"Plugin version " ARED_VERSION "\n";

__attribute__((__format__(printf, 1, 2)))
static int refuse(const char *format, ...)
{
	va_list args;

	va_start(args, format);
	fputs("ared: ", stderr);
	vfprintf(stderr, format, args);
	fputc('\n', stderr);
	va_end(args);
	return -1;
}

static int set_derived(struct settings *s, const char *word)
{
	const struct parameter *p = find_parameter(word);

	if (p && can_be_derived(p->attr)) {
		s->present &= ~TC_ARED_BIT(p->attr);
		s->derived |= TC_ARED_BIT(p->attr);
		return 0;
	}

	fprintf(stderr, "ared: \"%s\" cannot be auto; these can:", word);
	for_each_parameter(other)
		if (can_be_derived(other->attr))
			fprintf(stderr, " %s", other->name);
	fputc('\n', stderr);
	return -1;
}

static int parse_derived(struct settings *s, const char *list)
{
	if (!list)
		return refuse("auto needs a value: a list of names, such as \"auto min,gentle\"");
	do {
		int len = strcspn(list, ",");
		char word[32];

		snprintf(word, sizeof(word), "%.*s", len, list);
		if (set_derived(s, word))
			return -1;
		list += len;
	} while (*list++);
	return 0;
}

static int parse_choice(struct settings *s, const struct parameter *p, const char *text)
{
	int choice = text ? find_choice(p, text) : -1;

	if (choice >= 0) {
		set_value(s, p->attr, choice);
		return 0;
	}

	if (text)
		fprintf(stderr, "ared: %s \"%s\" is not one of:", p->name, text);
	else
		fprintf(stderr, "ared: %s needs a value, one of:", p->name);
	for (__u64 i = 0; i <= p->hi; i++)
		fprintf(stderr, " %s", p->choices[i]);
	fputc('\n', stderr);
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

static int parse_ewma(struct settings *s, const char *text)
{
	__u64 ewma;

	if (!text || quantity_parse(&ared_count, text, &ewma) || ewma > RED_EWMA_MAX)
		return refuse("ewma takes a whole number from 0 to %d, not \"%s\"", RED_EWMA_MAX,
			      text ?: "");
	set_value(s, TCA_ARED_WQ, red_weight(ewma));
	return 0;
}

static bool parse_as_red(struct settings *s, const struct parameter *p, const char *word,
			 const char *text)
{
	__u64 value = 0;
	enum red_reading reading = red_read(p, word, text, &value);

	if (reading == RED_VALUE)
		set_value(s, p->attr, value);
	else if (reading == RED_DEFAULT)
		s->present &= ~TC_ARED_BIT(p->attr);
	return reading != RED_REFUSES;
}

/* Errors name the option by word, the spelling that was typed. */
static int refuse_number(const struct parameter *p, const char *word, const char *text,
			 enum quantity_error error)
{
	const struct quantity *q = p->quantity;

	if (error == QUANTITY_COMMA)
		return refuse("%s \"%s\" has a comma: use a decimal point, and no digit grouping",
			      word, text);
	if (error == QUANTITY_UNIT)
		return refuse("%s \"%s\" has an unknown unit; expected %s",
			      word, text, q->expected);
	if (error == QUANTITY_SYNTAX)
		return refuse("%s \"%s\" is not %s", word, text, q->expected);
	return refuse("%s \"%s\" is out of range: %s to %s", word, text,
		      quantity_format(q, p->lo).s, quantity_format(q, p->hi).s);
}

static bool lacks_value(const char *text)
{
	return !text || !*text || find_parameter(text);
}

static int parse_rtt(struct settings *s, const char *text)
{
	const struct parameter rtt = { .quantity = &ared_time, .hi = UINT32_MAX };
	enum quantity_error error;
	__u64 value = 0;

	if (lacks_value(text))
		return refuse("rtt needs a value: %s", ared_time.expected);
	error = quantity_parse(&ared_time, text, &value);
	if (error || !in_range(&rtt, value))
		return refuse_number(&rtt, "rtt", text, error);
	cake_set_rtt(s, value);
	return 0;
}

static int parse_number(struct settings *s, const struct parameter *p, const char *word,
			const char *text, const struct line *line)
{
	const struct quantity *q = p->quantity;
	enum quantity_error error = QUANTITY_OK;
	__u64 value = 0;

	/* As cake shows it. */
	if (p->attr == TCA_ARED_RATE && text && !strcmp(text, "unlimited")) {
		set_value(s, p->attr, 0);
		return 0;
	}
	if (lacks_value(text))
		return refuse("%s needs a value: %s", word, q->expected);
	if (!strcmp(text, "auto"))
		return set_derived(s, word);

	if (q != &ared_rate || text[strlen(text) - 1] != '%')
		error = quantity_parse(q, text, &value);
	else if (!read_share(text, line->dev, &value))
		return refuse("%s \"%s\" is no share of a known link speed; expected %s",
			      word, text, q->expected);

	if (!error && in_range(p, value)) {
		set_value(s, p->attr, value);
		return 0;
	}
	if (line->for_red && parse_as_red(s, p, word, text))
		return 0;
	if (!error && !value && p->attr == TCA_ARED_MEMLIMIT)
		return set_derived(s, word);
	/* To cake 0 is no limit. Elsewhere it is more likely a script's slip. */
	if (!error && p->opposite && line->for_cake && !strtod(text, NULL)) {
		set_value(s, p->attr, 0);
		return 0;
	}
	if (!error && !value && p->opposite)
		return refuse("%s \"%s\" is out of range: for none, say \"%s\"",
			      word, text, p->opposite);
	return refuse_number(p, word, text, error);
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

static int refuse_word(const char *word)
{
	static const char *const tc_words[] = { "dev", "root", "parent", "handle" };
	const char *similar = similar_word(word);

	for (size_t i = 0; i < sizeof(tc_words) / sizeof(*tc_words); i++)
		if (!strcmp(word, tc_words[i]))
			return refuse("\"%s\" belongs before \"ared\"", word);
	if (!strcmp(word, "qevent"))
		return refuse("red's \"qevent\" is not supported; use the ared tracepoints");
	if (!strcmp(word, "autorate-ingress"))
		return refuse("cake's \"autorate-ingress\" is not supported; give a \"rate\"");
	if (is_unit(word))
		return refuse("unknown option \"%s\": a unit follows its number with no space",
			      word);
	if (strchr(word, '='))
		return refuse("unknown option \"%s\": put a space, not \"=\", before a value",
			      word);
	if (similar)
		return refuse("unknown option \"%s\": did you mean \"%s\"?", word, similar);
	refuse("unknown option \"%s\"", word);
	fputs(usage, stderr);
	return -1;
}

/* Returns how many words it took, or -1. next is NULL at the end of the line. */
static int parse_option(struct settings *s, const char *word, const char *next,
			const struct line *line)
{
	const struct parameter *p = find_parameter(word);
	const struct alias *alias = find_alias(word);
	const char *plain = alias ? alias->word : word;

	if (!strcmp(word, "help")) {
		fputs(usage, stderr);
		return -1;
	}
	if (!strcmp(word, "auto"))
		return parse_derived(s, next) ?: 2;
	if (!strcmp(word, "ewma"))
		return parse_ewma(s, next) ?: 2;
	if (!strcmp(word, "rtt"))
		return parse_rtt(s, next) ?: 2;
	if (cake_shorthand(s, word))
		return 1;
	if (!p)
		return refuse_word(word);

	if (p->bare && find_choice(p, plain) < 0)
		return refuse("\"%s\" is not typed: give its value alone, such as \"%s\"",
			      word, p->choices[p->hi]);
	if (p->bare)
		return parse_choice(s, p, plain) ?: 1;
	if (p->quantity && !is_opposite(p, plain))
		return parse_number(s, p, word, next, line) ?: 2;
	if (alias && alias->value)
		return parse_choice(s, p, alias->value) ?: 1;
	if (p->choices)
		return parse_choice(s, p, next) ?: 2;
	set_value(s, p->attr, !is_opposite(p, plain));
	/* The later word wins here too: the kernel then hands the isolation back. */
	if (p->attr == TCA_ARED_FLOWS)
		s->present &= ~TC_ARED_BIT(TCA_ARED_ISOLATION);
	return 1;
}

static int check_line(const struct settings *s)
{
	const __u64 *value = s->value;

	if (is_present(s, TCA_ARED_MIN) && is_present(s, TCA_ARED_MAX) &&
	    value[TCA_ARED_MIN] > value[TCA_ARED_MAX])
		return refuse("min (%llu bytes) is above max (%llu bytes)",
			      (unsigned long long)value[TCA_ARED_MIN],
			      (unsigned long long)value[TCA_ARED_MAX]);
	if (is_present(s, TCA_ARED_OVERHEAD) &&
	    (__s64)value[TCA_ARED_OVERHEAD] > TC_ARED_OVERHEAD_MAX)
		return refuse("the overheads add up to %lld bytes, which is out of range: %d to %d",
			      (long long)value[TCA_ARED_OVERHEAD], TC_ARED_OVERHEAD_MIN,
			      TC_ARED_OVERHEAD_MAX);
	return 0;
}

int ared_parse(int argc, char **argv, const char *dev, bool is_child, struct settings *s)
{
	const struct line line = {
		.dev = dev,
		.for_red = is_red_line(argc, argv),
		.for_cake = is_cake_line(argc, argv),
	};

	for (int i = 0, taken; i < argc; i += taken) {
		taken = parse_option(s, argv[i], i + 1 < argc ? argv[i + 1] : NULL, &line);
		if (taken < 0)
			return -1;
	}
	if (check_line(s))
		return -1;
	if (cake_bandwidth_meant(argc, argv, s, is_child))
		fprintf(stderr, "Warning: ared: \"bandwidth\" does not shape; \"rate %s\" does.\n",
			quantity_format(&ared_rate, s->value[TCA_ARED_BANDWIDTH]).s);
	return 0;
}
