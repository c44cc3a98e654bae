// SPDX-License-Identifier: GPL-2.0
#include <stdlib.h>
#include <string.h>

#include "peer.h"

static const char usage[] =
"Usage: peer [KEY=VALUE]...\n"
"\n"
"Has the kernel send 1000-byte segments, numbered from 1, to a scripted receiver.\n"
"A TIME is a number with s, ms or us, counted from the end of the handshake.\n"
"\n"
"  cc=NAME          the sender's congestion control (reno); if empty, the namespace's\n"
"  syn_sent_cc=NAME another, chosen when the SYN has left\n"
"  fastopen=1       the SYN carries data, which is no part of the segments\n"
"  segments=N       how much to send (without end, or nothing if there is a write)\n"
"  time=TIME        when to stop (60s); it is an error if data is then outstanding\n"
"                   from segments= or a write\n"
"  rtt=TIME         (100ms)\n"
"  rate=N queue=N   a bottleneck, in segments per second, and its buffer (none)\n"
"  sack=1 ecn=1 timestamps=1 ipv6=0 gso=0\n"
"  ack_every=N      in-order segments per ACK, or one after 40 ms (1)\n"
"  rwnd=N           the receiver's window, in segments (8000)\n"
"  max_pacing=N     SO_MAX_PACING_RATE, in bytes per second\n"
"  sysctl=KEY=VALUE under net.ipv4\n"
"  run=COMMAND      before connecting; the device is peer0\n"
"  at=TIME:cc=NAME | write=SEGMENTS | rtt=TIME | rate=N | run=COMMAND\n"
"\n"
"  drop=WHICH  mark=WHICH  twice=WHICH  noack=WHICH (its ACK is lost)\n"
"  late=WHICH  by lateness=TIME (30ms)\n"
"WHICH is a list, with commas, of N, N-M, N-M/STEP or TIME-TIME. Numbers mean a\n"
"segment's first transmission, or with @K its Kth, or with @0 all of them.\n"
"\n"
"Prints a table with a row for each segment sent and each ACK that the sender has\n"
"just handled; selftests/lib/peer.sh explains the columns. Fails on a wrong byte.\n";

struct script script = {
	.cc = "reno",
	.sack = 1, .ecn = 1, .timestamps = 1, .ack_every = 1, .rwnd = 8000,
	.rtt = 100 * NSEC_PER_MSEC, .lateness = 30 * NSEC_PER_MSEC,
	.time = 60LL * NSEC_PER_SEC,
	.queue = NEVER, .segments = NEVER,
};

static const struct setting {
	const char *key;
	s64 *value;
	bool is_time;
} settings[] = {
	{ "sack", &script.sack, false },
	{ "ecn", &script.ecn, false },
	{ "timestamps", &script.timestamps, false },
	{ "ipv6", &script.ipv6, false },
	{ "gso", &script.gso, false },
	{ "fastopen", &script.fastopen, false },
	{ "ack_every", &script.ack_every, false },
	{ "rwnd", &script.rwnd, false },
	{ "max_pacing", &script.max_pacing, false },
	{ "rate", &script.rate, false },
	{ "queue", &script.queue, false },
	{ "segments", &script.segments, false },
	{ "rtt", &script.rtt, true },
	{ "lateness", &script.lateness, true },
	{ "time", &script.time, true },
	{}
};

static const char *const fate_keys[FATES] = { "drop", "mark", "late", "twice", "noack" };

/* Steps over @prefix if the text starts with it. */
static bool skip(const char **text, const char *prefix)
{
	if (strncmp(*text, prefix, strlen(prefix)))
		return false;
	*text += strlen(prefix);
	return true;
}

static bool skip_key(const char **text, const char *key)
{
	const char *rest = *text;

	if (!skip(&rest, key) || !skip(&rest, "="))
		return false;
	*text = rest;
	return true;
}

static s64 take_quantity(const char **text, bool *is_time)
{
	char *end;
	double value = strtod(*text, &end);
	s64 unit;

	if (end == *text || !(value >= 0 && value < 5e9))
		errx(2, "expected a number at '%s'", *text);
	*text = end;
	unit = skip(text, "s") ? NSEC_PER_SEC : skip(text, "ms") ? NSEC_PER_MSEC :
	       skip(text, "us") ? NSEC_PER_USEC : 1;
	*is_time = unit > 1;
	return value * unit;
}

static s64 take(const char **text, bool want_time)
{
	const char *start = *text;
	bool is_time;
	s64 value = take_quantity(text, &is_time);

	if (is_time != want_time)
		errx(2, "expected a %s at '%s'", want_time ? "time" : "plain number", start);
	return value;
}

static s64 take_all(const char *text, bool want_time)
{
	s64 value = take(&text, want_time);

	if (*text)
		errx(2, "unexpected '%s'", text);
	return value;
}

static void parse_rules(enum fate fate, const char *text)
{
	do {
		struct rule *r = &script.rules[script.nr_rules];

		if (script.nr_rules++ == MAX_ITEMS)
			errx(2, "more than %d rules", MAX_ITEMS);
		r->fate = fate;
		r->first = take_quantity(&text, &r->by_time);
		r->last = skip(&text, "-") ? take(&text, r->by_time) : r->first;
		r->step = skip(&text, "/") ? take(&text, false) ?: 1 : 1;
		r->attempt = skip(&text, "@") ? take(&text, false) : !r->by_time;
	} while (skip(&text, ","));
	if (*text)
		errx(2, "unexpected '%s'", text);
}

static void parse_action(const char *text)
{
	struct action a = { .when = take(&text, true) };
	int i = script.nr_actions;

	if (skip(&text, ":cc="))
		a.what = ACT_CC;
	else if (skip(&text, ":run="))
		a.what = ACT_RUN;
	else if (skip(&text, ":write="))
		a.what = ACT_WRITE;
	else if (skip(&text, ":rate="))
		a.what = ACT_RATE;
	else if (skip(&text, ":rtt="))
		a.what = ACT_RTT;
	else
		errx(2, "unknown action '%s'", text);
	a.text = text;
	if (a.what != ACT_CC && a.what != ACT_RUN)
		a.value = take_all(text, a.what == ACT_RTT);
	if (a.what == ACT_WRITE && script.segments == NEVER)
		script.segments = 0;

	if (script.nr_actions++ == MAX_ITEMS)
		errx(2, "more than %d actions", MAX_ITEMS);
	for (; i > 0 && script.actions[i - 1].when > a.when; i--)
		script.actions[i] = script.actions[i - 1];
	script.actions[i] = a;
}

static void parse_argument(const char *text)
{
	for (const struct setting *s = settings; s->key; s++)
		if (skip_key(&text, s->key)) {
			*s->value = take_all(text, s->is_time);
			return;
		}
	for (enum fate fate = 0; fate < FATES; fate++)
		if (skip_key(&text, fate_keys[fate])) {
			parse_rules(fate, text);
			return;
		}

	if (skip_key(&text, "cc"))
		script.cc = text;
	else if (skip_key(&text, "syn_sent_cc"))
		script.syn_sent_cc = text;
	else if (skip_key(&text, "at"))
		parse_action(text);
	else if (skip_key(&text, "sysctl"))
		host_sysctl(text);
	else if (skip_key(&text, "run"))
		host_run(text);
	else
		errx(2, "unknown argument '%s'; try --help", text);
}

/* Also makes the namespace and the device, on which some arguments act at once. */
void script_parse(char **args)
{
	if (*args && !strcmp(*args, "--help")) {
		fputs(usage, stdout);
		exit(0);
	}
	host_isolate();
	host_open_device();
	for (; *args; args++)
		parse_argument(*args);
}

/* A bit for each enum fate that this transmission meets. */
unsigned int script_fates(s64 segment, int attempt, s64 now)
{
	unsigned int fates = 0;

	for (const struct rule *r = script.rules; r < script.rules + script.nr_rules; r++) {
		s64 at = r->by_time ? now : segment;

		if (at >= r->first && at <= r->last && (at - r->first) % r->step == 0 &&
		    (!r->attempt || r->attempt == attempt))
			fates |= 1 << r->fate;
	}
	return fates;
}
