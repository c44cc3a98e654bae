// SPDX-License-Identifier: GPL-2.0
#include <errno.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>
#include <arpa/inet.h>
#include <sys/syscall.h>
#include <linux/bpf.h>
#include <linux/gen_stats.h>
#include <linux/if_ether.h>
#include <linux/pkt_cls.h>
#include <linux/rtnetlink.h>
#include <linux/tc_act/tc_connmark.h>
#include <linux/tc_act/tc_gact.h>
#include <linux/tc_act/tc_mirred.h>
#include <linux/tc_act/tc_skbedit.h>

#include "ingress.h"
#include "netlink/netlink.h"
#include "service.h"

/* Headers from before Linux 6.6 lack BPF_TCX_INGRESS. */
#define TCX_INGRESS	46
#define TCX_PROGRAMS	64

#define VERDICT_UNKNOWN	(TC_ACT_UNSPEC - 1)

struct place {
	const char *kind;
	int attr;
};

/* Where each kind of filter has its actions, */
static const struct place actions_in[] = {
	{ "basic", TCA_BASIC_ACT }, { "bpf", TCA_BPF_ACT }, { "flower", TCA_FLOWER_ACT },
	{ "fw", TCA_FW_ACT }, { "matchall", TCA_MATCHALL_ACT }, { "u32", TCA_U32_ACT }, {}
};

/* and each action whose verdict is fixed has that. */
static const struct place verdict_in[] = {
	{ "connmark", TCA_CONNMARK_PARMS }, { "gact", TCA_GACT_PARMS },
	{ "mirred", TCA_MIRRED_PARMS }, { "skbedit", TCA_SKBEDIT_PARMS }, {}
};

static const struct nlattr *find(const struct place *places, const char *kind,
				 const struct attrs *options)
{
	for (; places->kind; places++)
		if (!strcmp(places->kind, kind))
			return options->of[places->attr];
	return NULL;
}

/* What becomes of a packet that a filter with these actions has matched. */
static int verdict(const struct attrs *actions)
{
	for (int i = 0; i < ATTR_TYPES; i++) {
		struct attrs action = nested(actions->of[i]);
		struct attrs options = nested(action.of[TCA_ACT_OPTIONS]);
		struct tc_gact common = { .action = VERDICT_UNKNOWN };

		if (!actions->of[i])
			continue;
		attr_struct(find(verdict_in, attr_string(action.of[TCA_ACT_KIND]), &options),
			    &common, sizeof(common));
		if (common.action != TC_ACT_PIPE)
			return common.action;
	}
	return TC_ACT_OK;
}

static void read_ours(struct ingress *in, const struct attrs *actions)
{
	struct attrs action = nested(actions->of[1]);
	struct gnet_stats_basic basic = {};
	struct tc_mirred mirred = {};

	if (strcmp(attr_string(action.of[TCA_ACT_KIND]), "mirred"))
		return;
	attr_struct(nested(action.of[TCA_ACT_OPTIONS]).of[TCA_MIRRED_PARMS], &mirred,
		    sizeof(mirred));
	attr_struct(nested(action.of[TCA_ACT_STATS]).of[TCA_STATS_BASIC], &basic, sizeof(basic));
	in->redirects = mirred.eaction == TCA_EGRESS_REDIR;
	in->target = in->redirects ? mirred.ifindex : 0;
	in->led = basic.bytes;
}

static void add_rival(struct ingress *in, const struct rival *rival)
{
	if (in->count < RIVALS_MAX)
		in->rivals[in->count] = *rival;
	in->count++;
}

struct search {
	struct ingress *in;
	__u32 named;		/* the last priority: its filters count as one */
};

static void read_filter(const void *header, const struct attrs *attrs, void *arg)
{
	const char *kind = attr_string(attrs->of[TCA_KIND]), *program = "";
	struct attrs options = nested(attrs->of[TCA_OPTIONS]);
	struct attrs actions = nested(find(actions_in, kind, &options));
	const struct tcmsg *tcm = header;
	struct rival rival = { .priority = TC_H_MAJ(tcm->tcm_info) >> 16 };
	bool matches_all = !strcmp(kind, "matchall") &&
			   TC_H_MIN(tcm->tcm_info) == htons(ETH_P_ALL);
	int fate = verdict(&actions);
	struct search *search = arg;

	/* The list also has a heading for each priority, and u32's tables. */
	if (!tcm->tcm_handle || attr_u32(attrs->of[TCA_CHAIN]) ||
	    (!strcmp(kind, "u32") && !options.of[TCA_U32_SEL]))
		return;
	if (rival.priority == SERVICE_PRIORITY && matches_all)
		read_ours(search->in, &actions);
	if (rival.priority >= SERVICE_PRIORITY || rival.priority == search->named ||
	    fate == TC_ACT_UNSPEC || fate == TC_ACT_SHOT)
		return;

	if (!strcmp(kind, "bpf"))
		program = attr_string(options.of[TCA_BPF_NAME]);
	snprintf(rival.name, sizeof(rival.name), "the ingress filter \"pref %u %.16s%s%.40s\"",
		 rival.priority, kind, *program ? " " : "", program);
	add_rival(search->in, &rival);
	search->in->takes_all |= matches_all && (fate == TC_ACT_OK || fate == TC_ACT_STOLEN);
	search->named = rival.priority;
}

/* The kernel may write fields that are newer than these headers. */
union bpf_request {
	union bpf_attr attr;
	char room[256];
};

static int ask_bpf(int command, union bpf_request *request)
{
	return syscall(SYS_bpf, command, request, sizeof(*request));
}

static void add_program(struct ingress *in, __u32 id)
{
	union bpf_request request = { .room = {} };
	struct rival rival = { .program = id };
	struct bpf_prog_info info = {};
	int fd;

	request.attr.prog_id = id;
	fd = ask_bpf(BPF_PROG_GET_FD_BY_ID, &request);
	if (fd >= 0) {
		request.attr.info.bpf_fd = fd;
		request.attr.info.info_len = sizeof(info);
		request.attr.info.info = (uintptr_t)&info;
		ask_bpf(BPF_OBJ_GET_INFO_BY_FD, &request);
		close(fd);
	}
	snprintf(rival.name, sizeof(rival.name), "the tcx program \"%.16s%sid %u\"", info.name,
		 *info.name ? " " : "", id);
	add_rival(in, &rival);
}

/* A kernel without tcx refuses. */
static void read_programs(int device, struct ingress *in)
{
	union bpf_request request = { .room = {} };
	__u32 ids[TCX_PROGRAMS] = {};

	request.attr.query.target_fd = device;
	request.attr.query.attach_type = TCX_INGRESS;
	request.attr.query.prog_ids = (uintptr_t)ids;
	request.attr.query.prog_cnt = TCX_PROGRAMS;
	in->tcx_hidden = ask_bpf(BPF_PROG_QUERY, &request) && errno == EPERM;
	for (int i = 0; i < TCX_PROGRAMS && ids[i]; i++)
		add_program(in, ids[i]);
}

bool read_ingress(int device, struct ingress *ingress)
{
	const struct tcmsg tcm = {
		.tcm_ifindex = device,
		.tcm_parent = TC_H_MAKE(TC_H_CLSACT, TC_H_MIN_INGRESS),
	};
	const struct request request = {
		NETLINK_ROUTE, RTM_GETTFILTER, &tcm, sizeof(tcm), sizeof(tcm)
	};

	*ingress = (struct ingress){};
	read_programs(device, ingress);
	return try_dump(&request, read_filter, &(struct search){ .in = ingress });
}

const char *name_rivals(const struct ingress *ingress, char names[RIVAL_NAMES_SIZE])
{
	char *end = names;

	*end = '\0';
	for (unsigned int i = 0; i < ingress->count && i < RIVALS_MAX; i++) {
		if (i)
			end = stpcpy(end, i + 1 == ingress->count ? " and " : ", ");
		end = stpcpy(end, ingress->rivals[i].name);
	}
	if (ingress->count > RIVALS_MAX)
		sprintf(end, " and %u more", ingress->count - RIVALS_MAX);
	return names;
}
