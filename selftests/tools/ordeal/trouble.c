// SPDX-License-Identifier: GPL-2.0
/* Which troubles were asked for, when they last, and how often each has struck. */
#include "trouble.h"

#include <time.h>

static const char *const trouble_names[TROUBLES] = {
	"loss", "reorder", "duplicate", "ack-loss", "stretch", "blackout", "small-mtu", "mark",
	"mark-all", "strip-ecn", "zero-window", "idle", "wrap", "switch", "two-way", "accurate-ecn",
};

static bool wanted[TROUBLES];
static long inflicted[TROUBLES];
static s64 from = NEVER, until = NEVER;
s64 now;

void read_clock(void)
{
	static s64 origin = NEVER;
	struct timespec t;

	clock_gettime(CLOCK_MONOTONIC, &t);
	now = t.tv_sec * USEC_PER_SEC + t.tv_nsec / NSEC_PER_USEC;
	origin = min(origin, now);
	now -= origin;
}

void trouble_list(FILE *to)
{
	for (int t = 0; t < TROUBLES; t++)
		fprintf(to, " %s%s", trouble_names[t], t + 1 < TROUBLES ? "" : "\n");
}

void trouble_want(char *list)
{
	for (char *name = strtok(list, ","); name; name = strtok(NULL, ",")) {
		int t = 0;

		while (t < TROUBLES && strcmp(name, trouble_names[t]))
			t++;
		if (t == TROUBLES)
			errx(2, "no such trouble: %s", name);
		wanted[t] = true;
	}
}

void trouble_schedule(s64 start, s64 end)
{
	from = start;
	until = end;
}

s64 trouble_next_change(void)
{
	return now < from ? from : now < until ? until : NEVER;
}

bool trouble_lies_ahead(enum trouble trouble)
{
	return wanted[trouble] && now < until;
}

bool inflict_always(enum trouble trouble)
{
	inflicted[trouble] += wanted[trouble];
	return wanted[trouble];
}

bool in_trouble(enum trouble trouble)
{
	return wanted[trouble] && now >= from && now < until;
}

bool inflict(enum trouble trouble, int percent)
{
	bool hit = in_trouble(trouble) && rand() % 100 < percent;

	inflicted[trouble] += hit;
	return hit;
}

void trouble_check_inflicted(void)
{
	for (int t = 0; t < TROUBLES; t++)
		if (wanted[t] && !inflicted[t])
			errx(1, "there was no occasion for %s", trouble_names[t]);
}
