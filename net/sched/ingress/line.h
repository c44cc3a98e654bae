/* SPDX-License-Identifier: GPL-2.0 */
/* The download's way to its shaper, and back.
 *
 *   DEV: taps, tc --> our hook         netfilter's other hooks --> the stack
 *                        |                ^
 *   ifb-DEV:           qdisc --------> tasklet
 *
 * An ifb hands a packet back beyond netfilter's ingress, so that firewall chains and flowtables
 * never see it. Here a packet leaves at the first of those hooks, and resumes at the second.
 *
 * A flowtable works on the lowest device, below any VLAN, PPPoE or bridge, and what it forwards
 * never comes to DEV. So each lower device that has one gets our hooks too.
 */
#ifndef _ARED_LINE_H
#define _ARED_LINE_H

#include <linux/ared.h>

#include "../packet/hooks.h"

#define ARED_SURVEY_JIFFIES	(HZ / 4)

struct ared_vlan {
	__be16 protocol;
	u16 id;
};

/* What the line's frames look like on the lowest device. */
struct ared_path {
	int ifindex;			/* of that device; 0 if there is no path */
	struct ared_vlan vlans[ARED_VLANS_MAX];	/* the outer first */
	u16 vlan_count;
	u16 session;			/* of PPPoE, or 0 */
	u8 peer[ETH_ALEN];		/* under PPPoE */
	u16 exact;			/* a frame with further tags does not come to DEV */
};

/* A device that has our hooks: DEV, or one below it. */
struct ared_port {
	struct nf_hook_ops ingress, egress;
	struct ared_line *line;
	struct list_head list;
	u32 packets;			/* of late; counted without a lock, so roughly */
	u16 vlans[ARED_VLANS_MAX];	/* of the last; 0 for none */
	struct rcu_head rcu;
};

/* What has left the shaper; one for each transmit queue, whose lock guards it. */
struct ared_exit {
	struct sk_buff_head packets;
	struct tasklet_struct tasklet;
	struct netdev_queue *txq;
} ____cacheline_aligned_in_smp;

/* The private area of ifb-DEV. RTNL guards changes, and RCU the readers of the ports. */
struct ared_line {
	struct net_device *dev;
	struct net_device *top;		/* DEV; NULL once either has left the namespace */
	int top_index;
	bool stacked;			/* DEV may have lower devices */
	struct ared_exit *exits;
	struct list_head ports;
	struct list_head list;

	/* The rest is for a stacked DEV. */
	struct delayed_work survey;
	unsigned long surveyed;		/* jiffies */
	seqlock_t ppp_lock;
	struct ared_path ppp_path;
	struct ared_port *busiest;	/* of the lower ones, as last announced */
};

static inline struct net_device *ared_port_dev(const struct ared_port *port)
{
	return port->ingress.dev;
}

static inline bool ared_has_lower_ports(const struct ared_line *line)
{
	return !list_is_singular(&line->ports);
}

/* Nothing announces a flowtable or a PPPoE session, so we look while there is traffic. */
static inline void ared_survey_soon(struct ared_line *line)
{
	unsigned long age;

	if (delayed_work_pending(&line->survey))
		return;
	age = min_t(unsigned long, jiffies - READ_ONCE(line->surveyed), ARED_SURVEY_JIFFIES);
	queue_delayed_work(system_power_efficient_wq, &line->survey, ARED_SURVEY_JIFFIES - age);
}

/* download.c */
unsigned int ared_ingress_hook(void *priv, struct sk_buff *skb, const struct nf_hook_state *state);
netdev_tx_t ared_line_xmit(struct sk_buff *skb, struct net_device *dev);
void ared_exit_run(struct tasklet_struct *tasklet);

/* upload.c */
unsigned int ared_egress_hook(void *priv, struct sk_buff *skb, const struct nf_hook_state *state);

/* path.c; all under RCU */
void ared_ppp_path_refresh(struct ared_line *line, bool wanted);
bool ared_path_to(struct ared_line *line, const u8 *peer, struct ared_path *path);
bool ared_path_carries(const struct ared_port *port, const struct sk_buff *skb, bool arrives,
		       struct ared_path *path);

/* ports.c */
int ared_ports_start(struct ared_line *line);
void ared_ports_stop(struct ared_line *line);
void ared_ports_forget(struct ared_line *line, const struct net_device *dev);
struct ared_port *ared_port_of(struct ared_line *line, int ifindex);

#endif /* _ARED_LINE_H */
