// SPDX-License-Identifier: GPL-2.0
/* A flowtable sends straight to a bridge's port, and from Linux 6.19 to the lowest device under
 * VLANs and PPPoE too. Such a packet is led back up, to the upload's shaper on DEV.
 */
#include <linux/if_pppox.h>
#include <linux/if_vlan.h>
#include <linux/ppp_defs.h>

#include "line.h"

/* One that has come in by a flowtable, which conntrack has not seen, and which has not been
 * through DEV. Where it has, PPP has cleared skb_iif, and else we have set its type.
 */
static bool ared_is_offloaded(const struct sk_buff *skb, struct net *net)
{
	const struct net_device *in;

	if (!skb->skb_iif || skb_get_nfct(skb) || skb->pkt_type == PACKET_OUTGOING)
		return false;
	in = dev_get_by_index_rcu(net, skb->skb_iif);
	/* What an ifb hands back has lost its connection too, and names the ifb. */
	return in && ared_has_flowtable(in) && !ared_is_kind(in, "ifb");
}

/* The path's tags, and those among them that only give a priority. */
static bool ared_strip_tags(struct sk_buff *skb, const struct ared_path *path)
{
	unsigned int depth, seen = 0;
	u16 tci;

	for (depth = 0; depth <= ARED_VLANS_MAX; depth++) {
		if (__vlan_hwaccel_get_tag(skb, &tci) && __vlan_get_tag(skb, &tci))
			break;
		if (tci & VLAN_VID_MASK && seen++ == path->vlan_count)
			break;
		if (skb_vlan_pop(skb))
			return false;
	}
	return true;
}

static bool ared_strip_pppoe(struct sk_buff *skb)
{
	__be16 protocol;

	if (!pskb_may_pull(skb, ETH_HLEN + PPPOE_SES_HLEN))
		return false;
	__skb_pull(skb, ETH_HLEN + PPPOE_SES_HLEN);
	skb_reset_network_header(skb);
	skb->mac_len = 0;
	protocol = get_unaligned((const __be16 *)skb->data - 1);
	skb->protocol = protocol == htons(PPP_IP) ? htons(ETH_P_IP) : htons(ETH_P_IPV6);
	return protocol == htons(PPP_IP) || protocol == htons(PPP_IPV6);
}

static bool ared_has_own_qdisc(const struct net_device *dev)
{
	return rcu_dereference_bh(netdev_get_tx_queue(dev, 0)->qdisc)->handle;
}

unsigned int ared_egress_hook(void *priv, struct sk_buff *skb, const struct nf_hook_state *state)
{
	const struct ared_port *port = priv;
	struct net_device *top = port->line->top;
	bool at_top = ared_port_dev(port) == top;
	struct ared_path path;

	ared_survey_soon(port->line);
	if (!ared_has_lower_ports(port->line) || !ared_is_offloaded(skb, state->net))
		return NF_ACCEPT;
	if (!at_top && !(ared_has_own_qdisc(top) && ared_path_carries(port, skb, false, &path)))
		return NF_ACCEPT;

	/* It is going through DEV, and must not be led there again. */
	skb->pkt_type = PACKET_OUTGOING;
	if (at_top)
		return NF_ACCEPT;
	if (!ared_strip_tags(skb, &path) || (path.session && !ared_strip_pppoe(skb)))
		return NF_DROP;
	skb->dev = top;
	dev_queue_xmit(skb);
	return NF_STOLEN;
}
