// SPDX-License-Identifier: GPL-2.0
/* sch_ared: RED with ECN, which can fit itself to the link and the load, be fair to each flow,
 * and shape. Calls go down this list, and never up:
 *
 *	enqueue.c, dequeue.c	a packet's way in, and out
 *	ctl/			the qdisc's state; settings and statistics
 *	ingress/		the download's way to its shaper, and back
 *	classify/		a packet's flow, hosts and class, and their tables
 *	tree/			whose turn it is
 *	conn/			TCP connections, seen both ways, and their receive windows
 *	aqm/			RED and its rules; a flow's signals
 *	shaper/			time on the wire
 *	packet/			reading and changing headers
 */
#include <linux/module.h>

#include "ctl/change.h"
#include "ctl/classes.h"
#include "ctl/netlink.h"
#include "ctl/stats.h"
#include "dequeue.h"
#include "enqueue.h"
#include "qdisc.h"

struct Qdisc_ops ared_qdisc_ops __read_mostly = {
	.id		= "ared",
	.priv_size	= sizeof(struct ared_sched_data),
	.cl_ops		= &ared_class_ops,
	.enqueue	= ared_enqueue,
	.dequeue	= ared_dequeue,
	.peek		= ared_peek,
	.init		= ared_init,
	.reset		= ared_reset,
	.destroy	= ared_destroy,
	.change		= ared_change,
	.dump		= ared_dump,
	.dump_stats	= ared_dump_stats,
	.owner		= THIS_MODULE,
};
