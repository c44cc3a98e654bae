// SPDX-License-Identifier: GPL-2.0
/* What is among a device's ingress hooks, and a packet's way on through them. */
#include "hooks.h"

/* Under RCU. Only later kernels give a flowtable's hook a type, but chains have theirs. */
bool ared_has_flowtable(const struct net_device *dev)
{
	const struct nf_hook_entries *entries = rcu_dereference(dev->nf_hooks_ingress);
	unsigned int i;

	for (i = 0; entries && i < entries->num_hook_entries; i++) {
		const struct nf_hook_ops *ops = READ_ONCE(nf_hook_entries_get_hook_ops(entries)[i]);

		if (ops->pf == NFPROTO_NETDEV && ops->hook_ops_type != NF_HOOK_OP_NF_TABLES &&
		    ops->priority > ARED_TAP_PRIORITY)
			return true;
	}
	return false;
}

/* Under RCU. Runs the hooks that follow the one that @took the packet, or all if that has gone,
 * and then the stack. With NULL it has passed them all.
 */
void ared_resume_ingress(struct sk_buff *skb, ared_hook_match *took, const void *owner)
{
	const struct nf_hook_entries *entries = rcu_dereference(skb->dev->nf_hooks_ingress);
	unsigned int count = entries ? entries->num_hook_entries : 0, next = count;
	struct nf_hook_state state;

	while (took && next && !took(&entries->hooks[next - 1], owner))
		next--;
	if (next < count) {
		nf_hook_state_init(&state, NF_NETDEV_INGRESS, NFPROTO_NETDEV, skb->dev, NULL, NULL,
				   dev_net(skb->dev), NULL);
		if (nf_hook_slow(skb, &state, entries, next) != 1)
			return;
	}

	/* Captures, tc, netfilter and generic XDP have seen it. The flag that holds XDP off would
	 * do the same on an upper device, so it is set only where it is needed.
	 */
	skb->tc_skip_classify = 1;
	if (unlikely(rcu_access_pointer(skb->dev->xdp_prog)))
		skb_set_redirected(skb, true);
	netif_receive_skb(skb);
}
