// SPDX-License-Identifier: GPL-2.0
/* A packet that arrives: from netfilter's ingress to the shaper, and back. */
#include <linux/if_vlan.h>

#include "line.h"

/* So many packets may wait for the tasklet. Any more stay in the qdisc, which can manage them. */
#define ARED_EXIT_PACKETS	NAPI_POLL_WEIGHT

static bool ared_port_claims(struct ared_port *port, const struct sk_buff *skb)
{
	struct ared_path path;
	int i;

	if (!ared_path_carries(port, skb, true, &path))
		return false;
	WRITE_ONCE(port->packets, READ_ONCE(port->packets) + 1);
	for (i = 0; i < ARED_VLANS_MAX; i++)
		WRITE_ONCE(port->vlans[i], path.vlans[i].id);
	return true;
}

/* At DEV: whether ared_port_claims() has held for this packet on its way up. A bridge may take in
 * frames with other tags than it sends, so there the path alone does not tell.
 */
static bool ared_claimed_below(struct ared_line *line, const struct sk_buff *skb)
{
	const u8 *peer = NULL;
	struct ared_path path;

	if (!ared_has_lower_ports(line))
		return false;
	if (skb->dev->type == ARPHRD_ETHER) {
		if (ared_skb_never_redirected(skb) ||
		    !ether_addr_equal(eth_hdr(skb)->h_dest, skb->dev->dev_addr))
			return false;
		peer = eth_hdr(skb)->h_source;
	}
	return ared_path_to(line, peer, &path) && ared_port_of(line, path.ifindex) &&
	       !(path.exact && skb_vlan_tag_present(skb) && skb_vlan_tag_get_id(skb));
}

/* Each packet is shaped once, at the lowest port that can tell it for the line's. */
static noinline bool ared_stacked_claims(struct ared_port *port, const struct sk_buff *skb)
{
	ared_survey_soon(port->line);
	if (ared_port_dev(port) == port->line->top)
		return !ared_claimed_below(port->line, skb);
	return ared_port_claims(port, skb);
}

unsigned int ared_ingress_hook(void *priv, struct sk_buff *skb, const struct nf_hook_state *state)
{
	struct ared_port *port = priv;
	struct ared_line *line = port->line;

	if (line->stacked && !ared_stacked_claims(port, skb))
		return NF_ACCEPT;
	/* A socket that tc has assigned may have no reference, and would not outlast the wait. */
	if (unlikely(!netif_running(line->dev) || skb_sk_is_prefetched(skb) || !skb->len ||
		     skb->mac_len > skb_headroom(skb)))
		return NF_ACCEPT;

	skb = skb_share_check(skb, GFP_ATOMIC);
	if (unlikely(!skb))
		return NF_STOLEN;
	__skb_push(skb, skb->mac_len);
	skb_set_redirected(skb, true);
	skb->dev = line->dev;
	dev_queue_xmit(skb);
	return NF_STOLEN;
}

/* The shaper's output. The stack is too deep here to receive a packet, and netif_rx() would let
 * two processors reorder a flow.
 */
netdev_tx_t ared_line_xmit(struct sk_buff *skb, struct net_device *dev)
{
	struct ared_line *line = netdev_priv(dev);
	struct ared_exit *exit = &line->exits[skb_get_queue_mapping(skb)];

	if (unlikely(!ared_skb_from_ingress(skb))) {
		dev->stats.tx_dropped++;
		dev_kfree_skb_any(skb);
		return NETDEV_TX_OK;
	}
	dev_sw_netstats_tx_add(dev, 1, skb->len);
	__skb_queue_tail(&exit->packets, skb);
	if (skb_queue_len(&exit->packets) == 1)
		tasklet_schedule(&exit->tasklet);
	else if (skb_queue_len(&exit->packets) >= ARED_EXIT_PACKETS)
		netif_tx_stop_queue(exit->txq);
	return NETDEV_TX_OK;
}

/* What ared_ingress_hook() has pushed. The segments of a GSO packet also count its inner tags and
 * PPPoE header in mac_len, though their protocol still names the first of those.
 */
static unsigned int ared_link_header_len(const struct sk_buff *skb)
{
	unsigned int len;

	if (likely(!eth_type_vlan(skb->protocol) && skb->protocol != htons(ETH_P_PPP_SES)))
		return skb->mac_len;
	for (len = ETH_HLEN; len < skb->mac_len && len <= skb_headlen(skb); len += VLAN_HLEN)
		if (get_unaligned((const __be16 *)(skb->data + len) - 1) == skb->protocol)
			return len;
	return skb->mac_len;
}

static bool ared_is_lines_hook(const struct nf_hook_entry *entry, const void *line)
{
	return READ_ONCE(entry->hook) == ared_ingress_hook &&
	       ((const struct ared_port *)entry->priv)->line == line;
}

static void ared_give_back(const struct ared_line *line, struct sk_buff *skb)
{
	struct net_device *dev = dev_get_by_index_rcu(dev_net(line->dev), skb->skb_iif);
	unsigned int len = ared_link_header_len(skb);

	if (unlikely(!dev || !pskb_may_pull(skb, len))) {
		kfree_skb(skb);
		return;
	}
	skb->dev = dev;
	__skb_pull(skb, len);
	skb_reset_network_header(skb);
	skb->mac_len = len;
	/* Our transmit queue would pass for one of the device's receive queues. */
	skb_set_queue_mapping(skb, 0);
	skb_reset_redirect(skb);
	ared_resume_ingress(skb, ared_is_lines_hook, line);
}

void ared_exit_run(struct tasklet_struct *tasklet)
{
	struct ared_exit *exit = container_of(tasklet, struct ared_exit, tasklet);
	const struct ared_line *line = netdev_priv(exit->txq->dev);
	struct sk_buff_head batch;
	struct sk_buff *skb;

	__skb_queue_head_init(&batch);
	__netif_tx_lock(exit->txq, smp_processor_id());
	skb_queue_splice_init(&exit->packets, &batch);
	if (netif_tx_queue_stopped(exit->txq))
		netif_tx_wake_queue(exit->txq);
	__netif_tx_unlock(exit->txq);

	rcu_read_lock();
	while ((skb = __skb_dequeue(&batch)))
		ared_give_back(line, skb);
	rcu_read_unlock();
}
