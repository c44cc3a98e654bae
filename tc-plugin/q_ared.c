// SPDX-License-Identifier: GPL-2.0
/* The tc plugin for sch_ared: tc's entry points. */
#include <string.h>
#include <linux/pkt_sched.h>

#include "q_ared.h"
#include "tc_api.h"

/* What tc's own qdiscs assume of the request's buffer. */
#define REQUEST_SIZE	1024

static const char usage[] =
	"Usage: ... ared [ limit SIZE ] [ min SIZE ] [ max SIZE ] [ target TIME ]\n"
	"                [ adapt auto | feng | floyd | off ] [ max_p P ]\n"
	"                [ alpha A ] [ beta B ] [ wq W ] [ bandwidth RATE ]\n"
	"                [ flows | noflows ] [ buckets N ] [ rate RATE | norate ]\n"
	"                [ shared | noshared ] [ rwnd | norwnd ]\n"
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
	"Every option is optional. A SIZE is in bytes or, as in 15p, in packets.\n"
	"\"auto min,max\" or \"min auto\" hands a value back to the qdisc to derive.\n"
	"See tc-ared(8).\n"
	"Plugin version " ARED_VERSION "\n";

/* A change may name no parent at all. */
static bool names_a_parent(struct nlmsghdr *n)
{
	const struct tcmsg *t = NLMSG_DATA(n);

	return n->nlmsg_len >= NLMSG_LENGTH(sizeof(*t)) && t->tcm_parent != TC_H_UNSPEC &&
	       t->tcm_parent != TC_H_ROOT;
}

static int ared_parse_qopt(const struct qdisc_util *qu, int argc, char **argv,
			   struct nlmsghdr *n, const char *dev)
{
	struct options o = {};
	struct complaint c;

	for (int i = 0; i < argc; i++) {
		if (!strcmp(argv[i], "help")) {
			fputs(usage, stderr);
			return -1;
		}
	}
	if (!options_parse(argc, argv, dev, names_a_parent(n), &o, &c)) {
		fprintf(stderr, "ared: %s\n%s", c.text, c.wants_usage ? usage : "");
		return -1;
	}
	if (c.is_warning)
		fprintf(stderr, "Warning: ared: %s.\n", c.text);
	if (NLMSG_ALIGN(n->nlmsg_len) + OPTIONS_SPACE > REQUEST_SIZE) {
		fputs("ared: the options do not fit in tc's request\n", stderr);
		return -1;
	}
	options_put(n, &o);
	return 0;
}

static int ared_print_qopt(const struct qdisc_util *qu, FILE *f, struct rtattr *opt)
{
	struct output out = output_begin(f, false);
	struct options o;

	if (!opt || opt->rta_len < RTA_LENGTH(0))
		return 0;
	o = options_get(RTA_DATA(opt), RTA_PAYLOAD(opt));
	if (out.json)
		options_as_json(&out, &o);
	else
		options_print(f, &o, out.details);
	return 0;
}

static int ared_print_xstats(const struct qdisc_util *qu, FILE *f, struct rtattr *xstats)
{
	if (xstats && xstats->rta_len >= RTA_LENGTH(0))
		ared_print_stats(f, RTA_DATA(xstats), RTA_PAYLOAD(xstats));
	return 0;
}

static int ared_print_copt(const struct qdisc_util *qu, FILE *f, struct rtattr *opt)
{
	if (opt && opt->rta_len >= RTA_LENGTH(0))
		ared_print_host(f, opt);
	return 0;
}

__attribute__((__visibility__("default")))
struct qdisc_util ared_qdisc_util = {
	.id		= "ared",
	.parse_qopt	= ared_parse_qopt,
	.print_qopt	= ared_print_qopt,
	.print_xstats	= ared_print_xstats,
	.print_copt	= ared_print_copt,
};
