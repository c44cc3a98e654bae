// SPDX-License-Identifier: GPL-2.0
/* Which frames on a lower device are the line's. The kernel is asked as a flowtable asks it, so
 * the two agree.
 */
#include <linux/if_pppox.h>
#include <linux/if_vlan.h>

#include "line.h"

static bool ared_add_outer_vlan(struct ared_path *path, __be16 protocol, u16 id)
{
	if (path->vlan_count++ == ARED_VLANS_MAX)
		return false;
	path->vlans[1] = path->vlans[0];
	path->vlans[0] = (struct ared_vlan){ protocol, id };
	return true;
}

static bool ared_cross_bridge(struct ared_path *path, const struct net_device_path *hop)
{
	if (hop->bridge.vlan_mode == DEV_PATH_BR_VLAN_KEEP)
		return true;
	path->exact = true;
	if (hop->bridge.vlan_mode == DEV_PATH_BR_VLAN_TAG)
		return ared_add_outer_vlan(path, hop->bridge.vlan_proto, hop->bridge.vlan_id);
	if (!path->vlan_count--)
		return false;
	path->vlans[0] = path->vlans[1];
	path->vlans[1] = (struct ared_vlan){};
	return true;
}

/* Returns the lowest device, or NULL. */
static const struct net_device *ared_descend(const struct net_device_path_stack *stack,
					     struct ared_path *path)
{
	const struct net_device_path *hop;

	for (hop = stack->path; hop < stack->path + stack->num_paths; hop++) {
		switch (hop->type) {
		case DEV_PATH_VLAN:
			if (hop->encap.id &&
			    !ared_add_outer_vlan(path, hop->encap.proto, hop->encap.id))
				return NULL;
			break;
		case DEV_PATH_PPPOE:
			path->session = hop->encap.id;
			path->exact = true;
			ether_addr_copy(path->peer, hop->encap.h_dest);
			break;
		case DEV_PATH_BRIDGE:
			if (!ared_cross_bridge(path, hop))
				return NULL;
			break;
		case DEV_PATH_ETHERNET:
		case DEV_PATH_DSA:
			return hop->dev;
		default:
			return NULL;
		}
	}
	return NULL;
}

static void ared_path_find(const struct net_device *top, const u8 *peer, struct ared_path *path)
{
	struct net_device_path_stack stack;
	const struct net_device *lowest;

	*path = (struct ared_path){};
	if (ared_forward_path(top, peer, &stack) < 0)
		return;
	lowest = ared_descend(&stack, path);
	if (lowest && lowest != top && net_eq(dev_net(lowest), dev_net(top)))
		path->ifindex = lowest->ifindex;
	ared_forward_path_release(&stack);
}

/* PPP has one peer, so its path need not be found for each packet. Unless @wanted, it has none. */
void ared_ppp_path_refresh(struct ared_line *line, bool wanted)
{
	const u8 nobody[ETH_ALEN] __aligned(2) = {};
	struct ared_path path = {};

	if (wanted)
		ared_path_find(line->top, nobody, &path);
	write_seqlock_bh(&line->ppp_lock);
	line->ppp_path = path;
	write_sequnlock_bh(&line->ppp_lock);
}

/* Returns whether there is one. Under PPP, @peer may be NULL. */
bool ared_path_to(struct ared_line *line, const u8 *peer, struct ared_path *path)
{
	unsigned int seq;

	if (line->top->type != ARPHRD_PPP) {
		ared_path_find(line->top, peer, path);
		return path->ifindex;
	}
	do {
		seq = read_seqbegin(&line->ppp_lock);
		*path = line->ppp_path;
	} while (read_seqretry(&line->ppp_lock, seq));
	return path->ifindex;
}

/* Counts a frame's tag against the path's. One with no VLAN only gives a priority. */
static bool ared_tag_fits(const struct ared_path *path, __be16 protocol, u16 tci,
			  unsigned int *seen)
{
	const struct ared_vlan *vlan = path->vlans + *seen;

	if (!(tci & VLAN_VID_MASK))
		return true;
	if (*seen == path->vlan_count)
		return !path->exact;
	++*seen;
	return protocol == vlan->protocol && (tci & VLAN_VID_MASK) == vlan->id;
}

/* @offset is that of the end of the Ethernet header. */
static bool ared_headers_fit(const struct ared_path *path, const struct sk_buff *skb, int offset)
{
	__be16 protocol = skb->protocol;
	unsigned int seen = 0, depth;
	struct pppoe_hdr buffer;
	const struct pppoe_hdr *pppoe;

	if (skb_vlan_tag_present(skb) &&
	    !ared_tag_fits(path, skb->vlan_proto, skb_vlan_tag_get(skb), &seen))
		return false;
	for (depth = 0; depth <= ARED_VLANS_MAX && eth_type_vlan(protocol); depth++) {
		const struct vlan_hdr *tag;
		struct vlan_hdr copy;

		tag = skb_header_pointer(skb, offset, sizeof(copy), &copy);
		if (!tag || !ared_tag_fits(path, protocol, ntohs(tag->h_vlan_TCI), &seen))
			return false;
		protocol = tag->h_vlan_encapsulated_proto;
		offset += VLAN_HLEN;
	}
	if (seen < path->vlan_count)
		return false;
	if (!path->session)
		return true;
	pppoe = skb_header_pointer(skb, offset, sizeof(buffer), &buffer);
	return protocol == htons(ETH_P_PPP_SES) && pppoe && ntohs(pppoe->sid) == path->session;
}

/* Whether a frame on the lower @port is on its way to DEV, or is as if DEV had sent it. If so,
 * @path is its own. Frames for a group are never offloaded, and are left to DEV.
 */
bool ared_path_carries(const struct ared_port *port, const struct sk_buff *skb, bool arrives,
		       struct ared_path *path)
{
	const struct net_device *top = port->line->top;
	const struct ethhdr *eth = eth_hdr(skb);
	const u8 *near, *far;

	if (arrives ? skb->mac_len < ETH_HLEN : skb_headlen(skb) < ETH_HLEN)
		return false;
	near = arrives ? eth->h_dest : eth->h_source;
	far = arrives ? eth->h_source : eth->h_dest;
	if (top->type != ARPHRD_PPP && !ether_addr_equal(near, top->dev_addr))
		return false;
	return ared_path_to(port->line, far, path) &&
	       path->ifindex == ared_port_dev(port)->ifindex &&
	       (!path->session || ether_addr_equal(far, path->peer)) &&
	       ared_headers_fit(path, skb, arrives ? 0 : ETH_HLEN);
}
