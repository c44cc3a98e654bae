// SPDX-License-Identifier: GPL-2.0
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <arpa/inet.h>
#include <linux/pkt_sched_ared.h>

#include "text.h"
#include "values.h"

#define DIGITS		"0123456789"
#define PREFIXES	"kmgt"
#define VALUE_SIZE	120

/* "9,5 Mb/s" is 9,5 and m and b/s. */
struct amount {
	char number[VALUE_SIZE], prefix[3], unit[VALUE_SIZE];
};

bool refuse(struct mistake *m, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	vsnprintf(m->text, sizeof(m->text), format, args);
	va_end(args);
	return false;
}

/* False if it is too long to be any value. */
static bool copy_lower(char copy[VALUE_SIZE], const char *text)
{
	bool fits = snprintf(copy, VALUE_SIZE, "%s", text) < VALUE_SIZE;

	to_lower(copy);
	return fits;
}

static bool is_any(const char *text, const char *const *words)
{
	for (; *words; words++)
		if (!strcasecmp(text, *words))
			return true;
	return false;
}

static bool is_off(const char *text)
{
	return is_any(text, (const char *const[]){ "0", "none", "off", "no", NULL });
}

static char *move_digits(char **from, char *to)
{
	size_t count = strspn(*from, DIGITS);

	memcpy(to, *from, count);
	*from += count;
	return to + count;
}

static bool split_amount(const char *text, struct amount *a)
{
	static const char *const units[] = {
		"", "bit", "bits", "bit/s", "bits/s", "bit/sec", "bits/sec", "bps", "b/s", "b", NULL
	};
	char copy[VALUE_SIZE], *c = copy, *end;

	*a = (struct amount){};
	if (!copy_lower(copy, text))
		return false;
	end = move_digits(&c, a->number);
	/* Thousands may be set apart, as in 9 500. */
	while (end > a->number && (*c == ' ' || *c == '_') && strspn(c + 1, DIGITS) == 3) {
		c++;
		end = move_digits(&c, end);
	}
	if ((*c == '.' || *c == ',') && strspn(c + 1, DIGITS)) {
		*end++ = *c++;
		move_digits(&c, end);
	}
	c += strspn(c, " ");
	if (*c && strchr(PREFIXES, *c)) {
		a->prefix[0] = *c++;
		a->prefix[1] = skip(&c, "i") ? 'i' : '\0';
	}
	strcpy(a->unit, c);
	return *a->number && is_any(a->unit, units);
}

/* Such as 9,500, or 2.500 Mbit. But 1.544 Mbit, which needs all its digits, is a fraction. */
static bool may_be_thousands(const struct amount *a)
{
	size_t whole = strspn(a->number, DIGITS);

	if (whole < 1 || whole > 3 || *a->number == '0' || strlen(a->number) != whole + 4)
		return false;
	return a->number[whole] == ',' || !*a->prefix || !strcmp(a->prefix, "k") ||
	       (!strcmp(a->prefix, "m") && a->number[whole + 3] == '0');
}

/* Gives bytes a second. @others ends the refusal of what is no rate at all. */
static bool read_amount(const char *name, const char *text, const char *others, uint64_t *rate,
			struct mistake *m)
{
	struct amount a;
	double bytes;
	bool unclear;
	int whole;

	if (!split_amount(text, &a))
		return refuse(m, "%s \"%.200s\" is not a rate, such as 9500kbit or 9.5 Mbit/s%s",
			      name, text, others);
	if (!*a.prefix && !*a.unit)
		return refuse(m, "%s \"%s\" needs a unit: kbit, mbit or gbit", name, text);
	unclear = may_be_thousands(&a);
	whole = strspn(a.number, DIGITS);
	if (a.number[whole])
		a.number[whole] = '.';
	if (unclear)
		return refuse(m, "%s \"%s\" may be %s: write %.*s%s%sbit, or %s0%sbit", name, text,
			      "a fraction or thousands", whole, a.number, a.number + whole + 1,
			      a.prefix, a.number, a.prefix);

	/* Mb/s is bits to everyone, but tc reads Mbps as bytes. */
	if (!strcmp(a.unit, "b") || !strcmp(a.unit, "bps") || ends_with(text, "B/s") ||
	    ends_with(text, "B/S"))
		return refuse(m, "%s \"%s\" may be bits or bytes: give it in bits, as in %s%sbit",
			      name, text, a.number, a.prefix);

	bytes = strtod(a.number, NULL) / 8;
	for (const char *p = PREFIXES; *a.prefix && strchr(p, *a.prefix); p++)
		bytes *= a.prefix[1] ? 1024 : 1000;
	if (bytes < TC_ARED_RATE_MIN || bytes > TC_ARED_RATE_MAX)
		return refuse(m, "%s \"%s\" is out of range: it must be from 8kbit to 1Tbit", name,
			      text);
	*rate = bytes + 0.5;
	return true;
}

static bool read_bound(const char *name, char *text, uint64_t *bound, struct mistake *m)
{
	char what[32];

	snprintf(what, sizeof(what), "%s's bound", name);
	return read_amount(what, trim(text), "", bound, m);
}

/* Cuts @text short at @words, and returns what follows them; or NULL. */
static char *cut_at(char *text, const char *words)
{
	char *found = strcasestr(text, words);

	if (!found)
		return NULL;
	*found = '\0';
	return found + strlen(words);
}

/* auto [[from] RATE] [[up] to RATE], but a rate alone could be either bound. */
static bool read_auto(const char *name, const char *text, struct rate *rate, struct mistake *m)
{
	struct auto_range range = { true, AUTO_RATE_MIN, AUTO_RATE_MAX };
	char copy[VALUE_SIZE] = "", *end = copy, *low, *high;

	for (const char *c = text + strlen("auto"); *c && end < copy + sizeof(copy) - 1; c++)
		if (*c != ' ' || c[1] != ' ')
			*end++ = *c;
	high = cut_at(copy, " up to ") ?: cut_at(copy, " to ");
	low = !strncasecmp(copy, " from ", 6) ? copy + 6 : *copy && high ? copy : NULL;
	if (end == copy + sizeof(copy) - 1 || (*copy && !low))
		return refuse(m, "%s \"%.200s\" is none of auto, auto 2 Mbit to 50 Mbit, %s", name,
			      text, "auto from 2 Mbit and auto up to 50 Mbit");
	if ((low && !read_bound(name, low, &range.min, m)) ||
	    (high && !read_bound(name, high, &range.max, m)))
		return false;

	if (range.min > range.max && low && high)
		return refuse(m, "%s \"%.200s\" has its bounds the wrong way round", name, text);
	if (range.min > range.max && low)
		range.max = TC_ARED_RATE_MAX;
	else if (range.min > range.max)
		range.min = TC_ARED_RATE_MIN;
	*rate = (struct rate){ .kind = RATE_AUTO, .range = range };
	return true;
}

bool read_rate(const char *name, const char *text, struct rate *rate, struct mistake *m)
{
	*rate = (struct rate){ .kind = RATE_OFF };
	if (!*text)
		return refuse(m, "%s has no value: give a rate, auto or off", name);
	if (is_off(text))
		return true;
	if (!strncasecmp(text, "auto", 4) && (!text[4] || text[4] == ' '))
		return read_auto(name, text, rate, m);
	rate->kind = strcasecmp(text, "unlimited") ? RATE_FIXED : RATE_UNLIMITED;
	if (rate->kind == RATE_FIXED &&
	    !read_amount(name, text, ", nor auto or off", &rate->range.max, m))
		return false;
	rate->range.min = rate->range.max;
	return true;
}

bool read_share(const char *text, bool *by_flow, struct mistake *m)
{
	char copy[VALUE_SIZE], *c = copy;
	bool fits = copy_lower(copy, text);

	if (skip(&c, "by") || skip(&c, "per"))
		c += strspn(c, " _-");
	*by_flow = *c == 'f';
	if (fits && is_any(c, (const char *const[]){ "host", "hosts", "flow", "flows", NULL }))
		return true;
	return refuse(m, "share \"%.200s\" is neither hosts nor flows", text);
}

static bool is_far_ipv4(const struct in_addr *address)
{
	unsigned int first = ntohl(address->s_addr) >> 24;

	return first && first != IN_LOOPBACKNET && first < 224;
}

static bool is_far_ipv6(const struct in6_addr *address)
{
	return !IN6_IS_ADDR_UNSPECIFIED(address) && !IN6_IS_ADDR_LOOPBACK(address) &&
	       !IN6_IS_ADDR_MULTICAST(address) && !IN6_IS_ADDR_V4MAPPED(address);
}

static bool read_host(const char *text, struct in6_addr *host, struct mistake *m)
{
	struct in_addr ipv4;
	bool far;

	if (inet_pton(AF_INET, text, &ipv4) == 1) {
		far = is_far_ipv4(&ipv4);
		*host = address_of_ipv4(&ipv4);
	} else if (inet_pton(AF_INET6, text, host) == 1) {
		far = is_far_ipv6(host);
	} else if (is_off(text) || !strcasecmp(text, "auto")) {
		return refuse(m, "probe is auto, off or addresses: \"%s\" must stand alone", text);
	} else {
		return refuse(m, "probe \"%s\" is not an IPv4 or IPv6 address, nor auto or off; %s",
			      text, "names are not looked up");
	}
	return far || refuse(m, "probe \"%s\" cannot be a host beyond the line", text);
}

bool read_probe(const char *text, struct probe_setting *probe, struct mistake *m)
{
	*probe = (struct probe_setting){ .off = is_off(text) };
	if (probe->off || !strcasecmp(text, "auto"))
		return true;
	for (text += strspn(text, ", "); *text; text += strspn(text, ", ")) {
		int len = strcspn(text, ", ");
		char word[VALUE_SIZE];
		struct in6_addr host;

		snprintf(word, sizeof(word), "%.*s", len, text);
		text += len;
		if (!read_host(word, &host, m))
			return false;
		for (unsigned int i = 0; i < probe->count; i++)
			if (is_same_address(&probe->hosts[i], &host))
				return refuse(m, "probe names %s twice", word);
		if (probe->count == PROBE_HOSTS)
			return refuse(m, "probe takes at most %d addresses", PROBE_HOSTS);
		probe->hosts[probe->count++] = host;
	}
	return probe->count || refuse(m, "probe has no value: give auto, off or addresses");
}
