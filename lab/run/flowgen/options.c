// SPDX-License-Identifier: GPL-2.0
/* The command line. */
#include "flowgen.h"

#include <getopt.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define MAX_SECONDS	1e6

static const char usage[] =
"Usage: flowgen [OPTION]... GROUP...\n"
"Runs both ends of many flows, and prints one line of JSON.\n"
"\n"
"  --from NS, --to NS  the senders' and the receivers' namespace (this one)\n"
"  --addr IP           the receivers' address (10.0.2.1)\n"
"  --time S            how long to run (10)\n"
"  --warmup S          how much of that is not measured (0)\n"
"  --seed N            for start times, sizes and gaps (1)\n"
"  --queue NS,DEV,HANDLE,RATE\n"
"                      a qdisc to measure, and its link's rate; may be repeated\n"
"  --samples N         samples of each queue in the measured span (500)\n"
"  --interval S        also report time series, the flows' at this interval\n"
"  --per-flow          with a series for every flow\n"
"  --at S,COMMAND      run a shell command then; may be repeated\n"
"\n"
"A GROUP is KEY=VALUE,...:\n"
"  n=N                 flows (1)\n"
"  cc=NAME             congestion control (the namespace's)\n"
"  mss=BYTES           TCP_MAXSEG\n"
"  dscp=N              the mark on what the senders send (0)\n"
"  start=S, spread=S   each flow starts at random in start .. start + spread (0, 0)\n"
"  stop=S              when the flows are reset (the end)\n"
"  type=bulk           never runs out of data (the default)\n"
"  type=short          sends size=BYTES, waits gap=S on average, and so on;\n"
"                      shape=X draws sizes from a Pareto law with that mean,\n"
"                      up to largest=BYTES (100 times the mean)\n"
"  type=udp            sends size=BYTES at rate=RATE; ect=1 is ECN-capable;\n"
"                      fresh=1 makes each datagram a new flow\n"
"  type=media          sends a frame of size=BYTES every gap=S, in datagrams of up\n"
"                      to 1200 bytes, and reports their delay one way and their loss\n"
"  type=prague         an L4S sender of datagrams of size=BYTES; reports as media\n"
"  type=quic           as prague, but with CUBIC, no ECN, and half as many echoes\n"
"  hello=1             for media, prague and quic: the receiver speaks first, as\n"
"                      from behind NAT\n"
"  type=probe          one flow, which sends size=BYTES every gap=S on average,\n"
"                      and reports their delay one way and their loss\n"
"  type=web            the receiver connects, asks for size=BYTES (or shape=X),\n"
"                      closes, waits gap=S on average, and so on, count=N times\n"
"  type=kept           as web, but on one connection, which is not timed\n"
"  type=rounds         the receiver asks all its kept connections for size=BYTES,\n"
"                      waits for all, and rests gap=S; count=N rounds end the run\n"
"  from=NS+NS...       the senders take turns at these namespaces\n"
"  addr=IP+IP...       for web, kept, rounds and hello=1, the senders': one for each\n"
"                      namespace\n"
"  name=, to=\n"
"\n"
"A RATE is in bit/s, or has the suffix kbit, mbit or gbit.\n";

struct config cfg = { .time = 10, .samples = 500, .seed = 1 };

static double in_range(const char *what, double value, double lo, double hi)
{
	if (!(value >= lo && value <= hi))
		errx(2, "%s must be from %.10g to %.10g", what, lo, hi);
	return value;
}

static double parse_real(const char *what, const char *text, double lo, double hi)
{
	char *end;
	double value = strtod(text, &end);

	if (end == text || *end)
		errx(2, "%s: \"%s\" is not a number", what, text);
	return in_range(what, value, lo, hi);
}

static double parse_rate(const char *text)
{
	static const char * const units[] = { "bit", "kbit", "mbit", "gbit" };
	char *end;
	double value = strtod(text, &end);

	for (int i = 0; i < 4; i++)
		if (end != text && (!*end || !strcasecmp(end, units[i])))
			return in_range("a rate", value * pow(1000, i), 1, 1e12);
	errx(2, "\"%s\" is not a rate", text);
}

static char *field(char **list, const char *what)
{
	if (!*list)
		errx(2, "%s is missing (see --help)", what);
	return strsep(list, ",");
}

static void parse_queue(char *list)
{
	struct queue *q = &cfg.queues[cfg.nqueues];

	in_range("the number of queues", ++cfg.nqueues, 1, MAX_QUEUES);
	q->ns = netns_get(field(&list, "the queue's namespace"));
	q->dev = field(&list, "the queue's device");
	q->handle = strtoul(field(&list, "the queue's handle"), NULL, 16) << 16;
	q->rate = parse_rate(field(&list, "the queue's rate"));
}

static void parse_command(char *list)
{
	struct command *c = &cfg.commands[cfg.ncommands];

	in_range("the number of commands", ++cfg.ncommands, 1, MAX_COMMANDS);
	c->when = parse_real("--at", strsep(&list, ","), 0, MAX_SECONDS);
	c->line = list;
	if (!list)
		errx(2, "--at needs a command");
}

static enum flow_type parse_type(const char *text)
{
	static const char * const names[] = {
		"bulk", "short", "udp", "probe", "web", "kept", "rounds", "media", "prague", "quic"
	};

	for (enum flow_type type = FLOW_BULK; type <= FLOW_QUIC; type++)
		if (!strcmp(text, names[type]))
			return type;
	errx(2, "type must be bulk, short, udp, probe, web, kept, rounds, media, prague or quic");
}

static int parse_list(const char *key, char *list, const char **items)
{
	int n = 0;

	while (list) {
		if (n == MAX_HOSTS)
			errx(2, "%s takes at most %d names", key, MAX_HOSTS);
		items[n++] = strsep(&list, "+");
	}
	return n;
}

static void parse_from(struct group *g, char *list)
{
	const char *names[MAX_HOSTS];

	g->nfrom = parse_list("from", list, names);
	for (int i = 0; i < g->nfrom; i++)
		g->from[i] = netns_get(names[i]);
}

static void parse_setting(struct group *g, const char *key, char *value)
{
	if (!strcmp(key, "n"))
		g->n = parse_real(key, value, 1, 50000);
	else if (!strcmp(key, "cc"))
		g->cc = value;
	else if (!strcmp(key, "mss"))
		g->mss = parse_real(key, value, 88, 32767);
	else if (!strcmp(key, "start"))
		g->start = parse_real(key, value, 0, cfg.time);
	else if (!strcmp(key, "spread"))
		g->spread = parse_real(key, value, 0, cfg.time);
	else if (!strcmp(key, "stop"))
		g->stop = parse_real(key, value, 0, MAX_SECONDS);
	else if (!strcmp(key, "type"))
		g->type = parse_type(value);
	else if (!strcmp(key, "size"))
		g->size = parse_real(key, value, 4, 1e12);
	else if (!strcmp(key, "shape"))
		g->shape = parse_real(key, value, 1.01, 100);
	else if (!strcmp(key, "largest"))
		g->largest = parse_real(key, value, 4, 1e12);
	else if (!strcmp(key, "count"))
		g->count = parse_real(key, value, 1, 1e9);
	else if (!strcmp(key, "gap"))
		g->gap = parse_real(key, value, 0, MAX_SECONDS);
	else if (!strcmp(key, "rate"))
		g->rate = parse_rate(value);
	else if (!strcmp(key, "ect"))
		g->ect = parse_real(key, value, 0, 1);
	else if (!strcmp(key, "dscp"))
		g->dscp = parse_real(key, value, 0, 63);
	else if (!strcmp(key, "fresh"))
		g->fresh = parse_real(key, value, 0, 1);
	else if (!strcmp(key, "hello"))
		g->hello = parse_real(key, value, 0, 1);
	else if (!strcmp(key, "name") && !strpbrk(value, "\"\\"))
		g->name = value;
	else if (!strcmp(key, "from"))
		parse_from(g, value);
	else if (!strcmp(key, "to"))
		g->to = netns_get(value);
	else if (!strcmp(key, "addr"))
		g->naddrs = parse_list(key, value, g->addrs);
	else
		errx(2, "bad setting %s=%s (see --help)", key, value);
}

int count_flows(enum flow_type type)
{
	int n = 0;

	for (int i = 0; i < cfg.ngroups; i++)
		n += cfg.groups[i].type == type ? cfg.groups[i].n : 0;
	return n;
}

static void check_group(const struct group *g)
{
	if (g->type == FLOW_UDP && (!g->rate || g->size > 65507))
		errx(2, "type=udp needs a rate, and a size of at most 65507");
	if (g->type == FLOW_PROBE && (!g->gap || g->size > 65507))
		errx(2, "type=probe needs a gap, and a size of at most 65507");
	if (g->type == FLOW_MEDIA && (!g->gap || g->size < sizeof(struct stamp) || g->size > 1e6))
		errx(2, "type=media needs a gap, and a size from %zu to 1000000",
		     sizeof(struct stamp));
	if ((g->type == FLOW_PRAGUE || g->type == FLOW_QUIC) &&
	    (g->size < sizeof(struct stamp) || g->size > 65507))
		errx(2, "type=prague or quic needs a size from %zu to 65507", sizeof(struct stamp));
	if (g->hello && !is_pair(g))
		errx(2, "hello is for type=media, prague and quic");
	if (g->fresh && g->type != FLOW_UDP)
		errx(2, "fresh is for type=udp");
	if (count_flows(FLOW_PROBE) > 1)
		errx(2, "there can be only one probe");
	if (g->type == FLOW_ROUNDS && g->stop < cfg.time)
		errx(2, "type=rounds ends by count, not by stop");
	if (g->naddrs != (sender_listens(g) ? g->nfrom : 1))
		errx(2, "addr takes one address; where the senders listen, one for each of from");
}

static void parse_group(char *list, const struct group *defaults)
{
	struct group *g = &cfg.groups[cfg.ngroups];

	in_range("the number of groups", ++cfg.ngroups, 1, MAX_GROUPS);
	*g = *defaults;
	while (list) {
		char *value = strsep(&list, ",");
		const char *key = strsep(&value, "=");

		if (!value)
			errx(2, "%s needs a value", key);
		parse_setting(g, key, value);
	}
	check_group(g);
	cfg.nflows += g->n;
}

void parse_options(int argc, char **argv)
{
	static const struct option options[] = {
		{ "from", required_argument, NULL, 'f' },
		{ "to", required_argument, NULL, 't' },
		{ "addr", required_argument, NULL, 'a' },
		{ "time", required_argument, NULL, 'T' },
		{ "warmup", required_argument, NULL, 'w' },
		{ "seed", required_argument, NULL, 's' },
		{ "queue", required_argument, NULL, 'q' },
		{ "samples", required_argument, NULL, 'S' },
		{ "interval", required_argument, NULL, 'i' },
		{ "per-flow", no_argument, NULL, 'p' },
		{ "at", required_argument, NULL, 'A' },
		{ "help", no_argument, NULL, 'h' },
		{ }
	};
	struct group defaults = {
		.name = "", .n = 1, .size = 1000, .stop = MAX_SECONDS,
		.from = { netns_get(NULL) }, .nfrom = 1, .to = netns_get(NULL),
		.addrs = { "10.0.2.1" }, .naddrs = 1,
	};
	int option;

	while ((option = getopt_long(argc, argv, "h", options, NULL)) != -1) {
		switch (option) {
		case 'f':
			defaults.from[0] = netns_get(optarg);
			break;
		case 't':
			defaults.to = netns_get(optarg);
			break;
		case 'a':
			defaults.addrs[0] = optarg;
			break;
		case 'T':
			cfg.time = parse_real("--time", optarg, 0.001, MAX_SECONDS);
			break;
		case 'w':
			cfg.warmup = parse_real("--warmup", optarg, 0, MAX_SECONDS);
			break;
		case 's':
			cfg.seed = parse_real("--seed", optarg, 0, UINT32_MAX);
			break;
		case 'q':
			parse_queue(optarg);
			break;
		case 'S':
			cfg.samples = parse_real("--samples", optarg, 1, 1e6);
			break;
		case 'i':
			cfg.interval = parse_real("--interval", optarg, 0.001, MAX_SECONDS);
			break;
		case 'p':
			cfg.per_flow = true;
			break;
		case 'A':
			parse_command(optarg);
			break;
		case 'h':
			fputs(usage, stdout);
			exit(0);
		default:
			exit(2);
		}
	}
	if (cfg.warmup >= cfg.time)
		errx(2, "--warmup must be shorter than --time");
	if (optind == argc)
		errx(2, "no group of flows given (see --help)");
	while (optind < argc)
		parse_group(argv[optind++], &defaults);
}
