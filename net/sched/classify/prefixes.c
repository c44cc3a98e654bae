// SPDX-License-Identifier: GPL-2.0
/* Two prefixes are either disjoint, or one holds the other. So those that no other holds, in
 * order, allow a binary search. IPv4's are mapped into IPv6.
 */
#include <linux/ared.h>
#include <linux/bsearch.h>
#include <linux/refcount.h>
#include <linux/sort.h>
#include <net/ipv6.h>

#include "../packet/headers.h"
#include "prefixes.h"

#define ARED_ADDRESS_BITS	128

/* An address as a number. */
struct ared_number {
	u64 high, low;
};

struct ared_range {
	struct ared_number first, last;
};

struct ared_prefixes {
	refcount_t users;
	u32 count;
	bool by_source;
	struct ared_range ranges[];
};

static const struct ared_range ared_ipv4_range = { { 0, 0xffffULL << 32 }, { 0, BIT_ULL(48) - 1 } };

static struct ared_number ared_number_of(const u8 *address)
{
	return (struct ared_number){ get_unaligned_be64(address), get_unaligned_be64(address + 8) };
}

static bool ared_is_below(const struct ared_number *a, const struct ared_number *b)
{
	return a->high != b->high ? a->high < b->high : a->low < b->low;
}

/* 0 if the number is within the range. */
static int ared_locate(const void *number, const void *element)
{
	const struct ared_range *range = element;

	return ared_is_below(number, &range->first) ? -1 : ared_is_below(&range->last, number);
}

/* A range comes before those that it holds. */
static int ared_order_ranges(const void *left, const void *right)
{
	const struct ared_range *a = left, *b = right;

	return ared_is_below(&b->first, &a->first) - ared_is_below(&a->first, &b->first) ?:
	       ared_is_below(&a->last, &b->last) - ared_is_below(&b->last, &a->last);
}

/* Returns why the prefix is refused, or NULL. */
static const char *ared_read_prefix(const struct ared_prefix *prefix, struct ared_range *range)
{
	struct ared_number first = ared_number_of(prefix->address), host;
	u32 length = prefix->length;

	if (length > ARED_ADDRESS_BITS)
		return "ared: a prefix is longer than an address";
	host.high = length < 64 ? U64_MAX >> length : 0;
	host.low = length < ARED_ADDRESS_BITS ? U64_MAX >> (max(length, 64U) - 64) : 0;
	if (first.high & host.high || first.low & host.low)
		return "ared: a prefix has host bits set";
	*range = (struct ared_range){ first, { first.high | host.high, first.low | host.low } };
	if (!ared_locate(&ared_ipv4_range.first, range) &&
	    !ared_locate(&ared_ipv4_range.last, range))
		return "ared: a prefix holds all of IPv4";
	return NULL;
}

static const char *ared_read_prefixes(struct ared_prefixes *set, const struct ared_prefix *prefixes,
				      u32 count)
{
	struct ared_range *ranges = set->ranges;
	const char *why;
	u32 i;

	for (i = 0; i < count; i++) {
		why = ared_read_prefix(&prefixes[i], &ranges[i]);
		if (why)
			return why;
	}
	sort(ranges, count, sizeof(*ranges), ared_order_ranges, NULL);
	set->count = 1;
	for (i = 1; i < count; i++)
		if (ared_is_below(&ranges[set->count - 1].last, &ranges[i].first))
			ranges[set->count++] = ranges[i];
	return NULL;
}

struct ared_prefixes *ared_prefixes_create(const struct nlattr *attr, bool by_source,
					   struct netlink_ext_ack *extack)
{
	u32 size = attr ? nla_len(attr) : 0, count = size / sizeof(struct ared_prefix);
	struct ared_prefixes *set;
	const char *why;

	if (size % sizeof(struct ared_prefix) || count > ARED_PREFIXES_MAX) {
		NL_SET_ERR_MSG_ATTR(extack, attr, "ared: too many prefixes, or a part of one");
		return ERR_PTR(-EINVAL);
	}
	if (!count)
		return NULL;
	set = kvmalloc(struct_size(set, ranges, count), GFP_KERNEL_ACCOUNT);
	if (!set)
		return ERR_PTR(-ENOMEM);
	refcount_set(&set->users, 1);
	set->by_source = by_source;
	why = ared_read_prefixes(set, nla_data(attr), count);
	if (!why)
		return set;
	kvfree(set);
	if (extack)
		extack->_msg = why;
	return ERR_PTR(-EINVAL);
}

struct ared_prefixes *ared_prefixes_get(struct ared_prefixes *set)
{
	if (set)
		refcount_inc(&set->users);
	return set;
}

void ared_prefixes_put(struct ared_prefixes *set)
{
	if (set && refcount_dec_and_test(&set->users))
		kvfree(set);
}

u32 ared_prefixes_count(const struct ared_prefixes *set)
{
	return set ? set->count : 0;
}

/* By the outermost IP header: a tunnel crosses the line, whatever is in it. */
static bool ared_read_end(const struct sk_buff *skb, bool source, struct ared_number *end)
{
	struct ared_network n = ared_network(skb);
	u8 copy[sizeof(struct in6_addr)];
	const u8 *address;

	if (n.ethertype == htons(ETH_P_IP)) {
		n.offset += source ? offsetof(struct iphdr, saddr) : offsetof(struct iphdr, daddr);
		address = skb_header_pointer(skb, n.offset, sizeof(__be32), copy);
		if (!address)
			return false;
		*end = ared_ipv4_range.first;
		end->low |= get_unaligned_be32(address);
		return true;
	}
	if (n.ethertype != htons(ETH_P_IPV6))
		return false;
	n.offset += source ? offsetof(struct ipv6hdr, saddr) : offsetof(struct ipv6hdr, daddr);
	address = skb_header_pointer(skb, n.offset, sizeof(copy), copy);
	if (!address)
		return false;
	*end = ared_number_of(address);
	/* It must not pass for IPv4. */
	return ared_locate(end, &ared_ipv4_range);
}

bool ared_prefixes_match(const struct ared_prefixes *set, const struct sk_buff *skb)
{
	struct ared_number end;

	return ared_read_end(skb, set->by_source, &end) &&
	       __inline_bsearch(&end, set->ranges, set->count, sizeof(*set->ranges), ared_locate);
}
