// SPDX-License-Identifier: GPL-2.0
/* Does what arrives at a device reach the shaper that the service has set up for it? */
#include <unistd.h>

#include "queue.h"

#include <linux/pkt_sched.h>
#include <linux/rtnetlink.h>

#include "ingress.h"
#include "service.h"

#define WATCH_SECONDS	1
/* Less than this may be ARP and the like. */
#define ENOUGH_BYTES	3000
/* A device counts more of each frame than a filter does, and may count two seconds' at once. */
#define REACHED_PART	3

struct passage {
	__u64 arrived, reached;		/* bytes */
};

static void keep_received(const void *header, const struct attrs *attrs, void *arg)
{
	struct rtnl_link_stats64 stats = {};

	attr_struct(attrs->of[IFLA_STATS64], &stats, sizeof(stats));
	*(__u64 *)arg = stats.rx_bytes;
}

static __u64 received(const struct link *link)
{
	struct {
		struct nlmsghdr header;
		struct ifinfomsg info;
	} request = {
		.header = { .nlmsg_len = sizeof(request), .nlmsg_type = RTM_GETLINK },
		.info.ifi_index = link->ifindex,
	};
	__u64 bytes = 0;

	try_ask(&request.header, sizeof(request.info), keep_received, &bytes);
	return bytes;
}

/* Nothing, if a counter has been set back meanwhile. */
static struct passage watch_passage(const struct link *link, const struct ingress *before)
{
	__u64 first = received(link), last;
	struct ingress after;

	sleep(WATCH_SECONDS);
	last = received(link);
	if (!read_ingress(link->ifindex, &after) || last < first || after.led < before->led)
		return (struct passage){};
	return (struct passage){ last - first, after.led - before->led };
}

static const char *reload_command(const struct link *link)
{
	return str("ared-setup reload %s", quoted(link->name));
}

static const char *removal_command(const struct link *link, const struct ingress *in)
{
	const char *dev = quoted(link->name);

	if (!in->count)
		return str("sudo ared-check %s", dev);
	if (in->rivals[0].program)
		return str("bpftool prog show id %u  # detach it, or have it return TCX_NEXT",
			   in->rivals[0].program);
	return str("tc filter del dev %s ingress pref %u  # or have it end with \"continue\"", dev,
		   in->rivals[0].priority);
}

static void check_rivals(const struct link *link, const struct ingress *in)
{
	struct passage seen = watch_passage(link, in);
	bool busy = seen.arrived >= ENOUGH_BYTES;
	char names[RIVAL_NAMES_SIZE];
	const char *first = str("On %s, packets meet %s before the download's shaper.", link->name,
				in->count ? name_rivals(in, names) : "tcx programs, if any,");

	if (busy && REACHED_PART * seen.reached < seen.arrived)
		report(WARNING, "download-bypassed", removal_command(link, in),
		       "%s Only %llu %% of the bytes reach it: the rest is not shaped.", first,
		       100ULL * seen.reached / seen.arrived);
	else if (!busy && in->count && (in->takes_all || !(in->led + seen.reached)))
		report(WARNING, "download-bypassed", removal_command(link, in),
		       "%s What is accepted there is not shaped, and %s.", first,
		       in->takes_all ? "that is every packet" : "no packet has got past yet");
	else if (in->count)
		report(NOTE, "download-bypassed", NULL,
		       "%s What is accepted there is not shaped. %s", first,
		       busy ? "Packets do get past now." : "Check again during a download.");
}

static void check_shaper(const struct link *ifb, int ifindex)
{
	const struct link *link = ifb->line;
	struct ingress in;

	if (!is_download(ifb) || !is_asked_for(ifb, ifindex) || !read_ingress(link->ifindex, &in))
		return;
	if (in.target != ifb->ifindex)
		report(WARNING, "download-bypassed", reload_command(link),
		       "The download of %s is not shaped: no filter leads it to %s.", link->name,
		       ifb->name);
	else if (in.count || in.tcx_hidden)
		check_rivals(link, &in);
}

static void check_hook(const struct link *link, int ifindex)
{
	struct ingress in;

	if (is_asked_for(link, ifindex) && read_ingress(link->ifindex, &in) && in.redirects &&
	    !in.target)
		report(ERROR, "download-cut-off", reload_command(link),
		       "All that arrives at %s is dropped: the ifb of its shaper has been deleted.",
		       link->name);
}

void check_downloads(int ifindex)
{
	struct links links = get_links();
	struct qdiscs list = get_qdiscs(&links, 0);

	for_each_qdisc(q, &list) {
		if (q->handle == SERVICE_HANDLE)
			check_shaper(q->link, ifindex);
		else if (q->parent == TC_H_CLSACT)
			check_hook(q->link, ifindex);
	}
}
