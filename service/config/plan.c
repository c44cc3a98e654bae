// SPDX-License-Identifier: GPL-2.0
#include <errno.h>
#include <sched.h>
#include <stdio.h>
#include <string.h>

#include "plan.h"
#include "service.h"

#define SHOWN		"qdisc ared "

struct trial {
	const char *implied, *rate, *options, *way_options;
	/* If given, following the line is tried too. */
	const struct sockaddr_storage *probe;
};

static bool try_autorate(const struct sockaddr_storage *probe)
{
	int lo = if_nametoindex("lo");
	const struct autorate_settings settings = {
		.device = lo,
		.shaper[UPLOAD] = lo,
		.range[UPLOAD] = { true, AUTO_RATE_MIN, AUTO_RATE_MAX },
		.probe = *probe,
	};

	if (autorate_start(&settings))
		return true;
	if (errno == EPROTO)
		puts("auto needs a newer sch_ared than the one that is loaded; see ared-check");
	else
		printf("auto cannot watch packets here: %s\n", strerror(errno));
	return false;
}

/* In a child, on a device in a namespace of its own, which nothing uses. */
static bool run_trial(const void *arg)
{
	const struct trial *t = arg;
	char output[OUTPUT_SIZE];
	bool taken;

	if (unshare(CLONE_NEWNET)) {
		printf("cannot make a network namespace: %s\n", strerror(errno));
		return false;
	}
	/* A warning counts as a refusal. */
	taken = run(WORDS("tc qdisc add dev lo root handle", SERVICE_HANDLE_TEXT, "ared",
			  t->implied ?: "", t->rate, t->options ?: "", t->way_options ?: ""),
		    output) && !*output;
	if (taken && t->probe && !try_autorate(t->probe))
		return false;
	taken = taken && run(WORDS("tc qdisc show dev lo"), output);
	puts(output);
	return taken;
}

static void drop_start(char *text, const char *rest)
{
	memmove(text, rest, strlen(rest) + 1);
}

/* Gives the whole of the resulting settings; or fails in silence, and gives the refusal. */
static bool try_options(const struct trial *t, char answer[OUTPUT_SIZE])
{
	bool taken = capture(run_trial, t, answer) && !strncmp(answer, SHOWN, strlen(SHOWN));
	char *rest = strstr(answer, " refcnt ");

	if (taken && rest) {
		rest += strlen(" refcnt ");
		rest += strspn(rest, "0123456789");
		drop_start(answer, rest + (*rest == ' '));
		return true;
	}
	answer[strcspn(answer, "\n")] = '\0';
	for (rest = strstr(answer, "ared: "); rest; rest = strstr(answer, "ared: "))
		drop_start(answer, rest + strlen("ared: "));
	return false;
}

/* Only for a line that is refused: adds one setting at a time, to find the one at fault. */
static bool blame(const struct device *dev, const struct settings *s, const struct trial *whole,
		  enum dir way)
{
	const struct {
		int key;
		struct trial trial;
	} steps[] = {
		{ way, { .rate = whole->rate, .probe = whole->probe } },
		{ KEY_OPTIONS, { .rate = whole->rate, .options = whole->options } },
		{ KEY_WAY_OPTIONS + way, *whole },
	};
	const struct trial bare = { .rate = "norate" };
	char answer[OUTPUT_SIZE];

	if (!try_options(&bare, answer)) {
		if (ends_with(answer, "."))
			answer[strlen(answer) - 1] = '\0';
		return fail("cannot try ared: %s; see ared-check", answer);
	}
	for (size_t i = 0; i < sizeof(steps) / sizeof(*steps); i++)
		if (!try_options(&steps[i].trial, answer))
			return fail("%s, line %u: %s", dev->config, s->lines[steps[i].key], answer);
	return fail("cannot try the settings");
}

/* What suits a direction, given the settings that the file's own options lead to. */
static const char *implied_options(const struct settings *s, const char *shown, enum dir way)
{
	/* After an upgrade, a module that knows none of these may still be loaded. */
	if (!strstr(shown, "gress "))
		return "";
	if (s->by_flow || strstr(shown, " noflows "))
		return way == UPLOAD ? "" : "ingress";
	return way == UPLOAD ? "nat dual-srchost" : "ingress nat dual-dsthost";
}

/* Hosts and classes hold only within a queue, so whoever asks for them keeps the one. */
static enum spread choose_spread(const struct settings *s, const char *shown, enum dir way)
{
	const struct auto_range *range = &s->rates[way].range;

	if (strstr(shown, " shared "))
		return SPREAD_ALWAYS;
	if (!strstr(shown, " noshared ") || has_word(s->values[KEY_OPTIONS], "noshared") ||
	    has_word(s->values[KEY_WAY_OPTIONS + way], "noshared"))
		return SPREAD_NEVER;
	if ((s->lines[KEY_SHARE] && !s->by_flow) || !strstr(shown, " besteffort ") ||
	    strstr(shown, "host") || strstr(shown, " triple-isolate "))
		return SPREAD_NEVER;
	if (range->min > SPREAD_RATE)
		return SPREAD_ALWAYS;
	return range->max > SPREAD_RATE ? SPREAD_ONCE_FAST : SPREAD_NEVER;
}

static bool plan_way(struct plan *plan, const struct device *dev, enum dir way)
{
	const struct settings *s = &plan->settings;
	char rate[RATE_SIZE + sizeof("rate ")];
	char *answer = plan->options[way];
	struct trial trial = {
		.rate = s->rates[way].kind == RATE_UNLIMITED ? "norate" : rate,
		.options = s->values[KEY_OPTIONS],
		.way_options = s->values[KEY_WAY_OPTIONS + way],
		.probe = s->rates[way].kind == RATE_AUTO ? &s->probe : NULL,
	};

	*answer = '\0';
	plan->spread[way] = SPREAD_NEVER;
	if (s->rates[way].kind == RATE_OFF)
		return true;
	snprintf(rate, sizeof(rate), "rate %s", s->rates[way].word);
	if (!try_options(&trial, answer))
		return blame(dev, s, &trial, way);
	plan->spread[way] = choose_spread(s, answer, way);
	/* The file's own come later, and so win. */
	trial.implied = implied_options(s, answer, way);
	trial.probe = NULL;
	return try_options(&trial, answer) || fail("cannot try the settings: %s", answer);
}

bool make_plan(struct plan *plan, const struct device *dev, const char *path)
{
	struct mistake m;

	if (!read_settings(&plan->settings, path, dev->config, &m) ||
	    !check_settings(&plan->settings, dev->config, &m))
		return report_mistake(dev->config, &m);
	return plan_way(plan, dev, UPLOAD) && plan_way(plan, dev, DOWNLOAD);
}

void free_plan(struct plan *plan)
{
	free_settings(&plan->settings);
}

static void print_rate(const char *before, unsigned long long bytes)
{
	static const char *const units[] = { "bit", "Kbit", "Mbit", "Gbit", "Tbit" };
	unsigned long long value = 8 * bytes;
	int unit = 0;

	for (; unit < 4 && value % 1000 == 0; value /= 1000)
		unit++;
	printf("%s%llu%s", before, value, units[unit]);
}

void print_plan(const struct plan *plan)
{
	const struct settings *s = &plan->settings;

	for (enum dir way = UPLOAD; way < WAYS; way++)
		printf("%s: %s\n", key_names[way],
		       *plan->options[way] ? plan->options[way] : "left alone");
	for (enum dir way = UPLOAD; way < WAYS; way++) {
		if (s->rates[way].kind != RATE_AUTO)
			continue;
		printf("The %s's rate follows the line", key_names[way]);
		print_rate(", from ", s->rates[way].range.min);
		print_rate(" to ", s->rates[way].range.max);
		puts(".");
	}
	for (enum dir way = UPLOAD; way < WAYS; way++)
		if (plan->spread[way] == SPREAD_ALWAYS)
			printf("Several transmit queues would share the %s's rate.\n",
			       key_names[way]);
	if (s->probe.ss_family != AF_UNSPEC)
		printf("While no TCP passes, %s is pinged.\n", s->values[KEY_PROBE]);
}
