// SPDX-License-Identifier: GPL-2.0
/* The command line. */
#include "sim.h"

struct settings set = {
	.rate = 1.5e6, .rtt = 40, .limit = 96000, .packet = 1054, .flows = 100, .ecn = 1,
	.delay = 1, .hosts = 1, .clients = 1,
	.time = 200, .warmup = 100, .spread = 10, .seed = 1,
};

#define SETTING(name, help)	{ #name, &set.name, help }

static const struct {
	const char *name;
	double *value;
	const char *help;
} settings[] = {
	SETTING(rate, "of the link, bit/s"),
	SETTING(rtt, "ms"),
	SETTING(rtt2, "ms, for every second flow"),
	SETTING(jitter, "ms either way"),
	SETTING(reroute, "ms more, from half the warm-up"),
	SETTING(limit, "of the queue, bytes"),
	SETTING(packet, "bytes on the wire"),
	SETTING(fifo, "1 for drop-tail in place of ared"),
	SETTING(flows, "of subtcp"),
	SETTING(cubic, "flows of CUBIC"),
	SETTING(hosts, "that the flows take turns at"),
	SETTING(clients, "that each host's flows take turns at"),
	SETTING(leave, "so many of the last flows stop at half the warm-up"),
	SETTING(ecn, "0 or 1"),
	SETTING(delay, "subtcp's parameter"),
	SETTING(time, "s"),
	SETTING(warmup, "s that are not measured"),
	SETTING(spread, "s within which the flows start"),
	SETTING(web, "1 for a connection to each reply, of Pareto size"),
	SETTING(rounds, "of replies from all flows at once"),
	SETTING(size, "of a reply, or its mean, bytes"),
	SETTING(rest, "s between replies or rounds"),
	SETTING(seed, "for starts, sizes and rests"),
	SETTING(trace, "s between lines that show the link and two flows"),
	{}
};

static void parse(const char *word)
{
	for (size_t i = 0; settings[i].name; i++) {
		size_t len = strlen(settings[i].name);
		char *end;

		if (strncmp(word, settings[i].name, len) || word[len] != '=')
			continue;
		*settings[i].value = strtod(word + len + 1, &end);
		if (*end || end == word + len + 1 || !(*settings[i].value >= 0))
			errx(2, "%s: not a number from 0 up", word);
		return;
	}
	fprintf(stderr, "Usage: sim NAME=NUMBER...\n");
	for (size_t i = 0; settings[i].name; i++)
		fprintf(stderr, "  %-8s %s (%g)\n", settings[i].name, settings[i].help,
			*settings[i].value);
	exit(2);
}

static void check_settings(void)
{
	if (set.flows + set.cubic <= set.leave || set.flows + set.cubic > 1e7)
		errx(2, "there must be from 1 to 10,000,000 flows, and more than leave");
	if (set.rate < 8000 || set.rtt < 0.01 || set.jitter > set.rtt)
		errx(2, "rate must be at least 8000, and rtt at least 0.01 and the jitter");
	if (set.packet <= HEADERS || set.limit < set.packet || set.limit > S32_MAX)
		errx(2, "packet must be above %d, and limit from there to 2 GB", HEADERS);
	if (set.hosts < 1 || set.clients < 1 || set.hosts * set.clients > 1e6 || set.delay > 2)
		errx(2, "hosts times clients must be from 1 to 1,000,000, and delay 2 at most");
	if (set.warmup >= set.time)
		errx(2, "warmup must be shorter than time");
	if ((set.web || set.rounds) && !set.size)
		errx(2, "web and rounds need a size");
}

void read_settings(char **words)
{
	while (*words)
		parse(*words++);
	check_settings();
}
