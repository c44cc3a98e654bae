// SPDX-License-Identifier: GPL-2.0
/* A namespace's tables, and the files in /proc/net that show them. */
#include <linux/proc_fs.h>
#include <linux/seq_file_net.h>
#include <net/ipv6.h>
#include <net/netns/generic.h>

#include "table.h"

static unsigned int subtcp_net_id __read_mostly;

struct subtcp_net *subtcp_net(const struct net *net)
{
	return net_generic(net, subtcp_net_id);
}

static struct in6_addr subtcp_address(const struct sock *sk)
{
	struct in6_addr address;

#if IS_ENABLED(CONFIG_IPV6)
	if (sk->sk_family == AF_INET6)
		return sk->sk_v6_daddr;
#endif
	ipv6_addr_set_v4mapped(sk->sk_daddr, &address);
	return address;
}

/* A client cannot choose whose entry, or whose set, it shares. */
static u32 subtcp_key(const struct sock *sk, const struct subtcp_net *sn)
{
	struct in6_addr address __aligned(SIPHASH_ALIGNMENT) = subtcp_address(sk);

	if (ipv6_addr_v4mapped(&address))
		return siphash_1u32((__force u32)address.s6_addr32[3], &sn->secret);
	return siphash(&address, sizeof(address), &sn->secret);
}

/* The entry of @key, or else a free one, or else NULL. */
static struct subtcp_entry *subtcp_entry(struct subtcp_net *sn, u32 key, u32 now_ms)
{
	struct subtcp_entry *set = &sn->addresses[key % SUBTCP_SETS * SUBTCP_WAYS];
	struct subtcp_entry *e, *free = NULL;

	for (e = set; e < set + SUBTCP_WAYS; e++) {
		if (READ_ONCE(e->key) == key)
			return e;
		if (!free && !subtcp_group_live(&e->group, now_ms))
			free = e;
	}
	return free;
}

/* The live group of the socket's address, or NULL. */
const struct subtcp_group *subtcp_find_group(const struct sock *sk, u32 now_ms)
{
	struct subtcp_net *sn = subtcp_net(sock_net(sk));
	u32 key = subtcp_key(sk, sn);
	struct subtcp_entry *e = subtcp_entry(sn, key, now_ms);

	if (!e || READ_ONCE(e->key) != key || !subtcp_group_live(&e->group, now_ms))
		return NULL;
	return &e->group;
}

/* Returns the group of @key, if @e has that or comes to, and has heard the report. */
static const struct subtcp_group *subtcp_tell(const struct sock *sk, struct subtcp_entry *e,
					      u32 key, const struct subtcp_member *m,
					      const struct subtcp_report *r)
{
	enum subtcp_trial trial = SUBTCP_TRIAL_SAME;
	bool ours;

	if (!e || !subtcp_member_counts(m, r, &e->group))
		return NULL;

	spin_lock_bh(&e->lock);
	if (!subtcp_group_live(&e->group, r->now_ms)) {
		WRITE_ONCE(e->key, key);
		e->address = subtcp_address(sk);
		subtcp_group_init(&e->group, r);
	}
	ours = e->key == key;
	if (ours)
		trial = subtcp_group_hear(&e->group, r);
	spin_unlock_bh(&e->lock);
	if (trial != SUBTCP_TRIAL_SAME)
		atomic_long_inc(&subtcp_net(sock_net(sk))->trials[trial]);
	return ours ? &e->group : NULL;
}

/* Fills in @groups with those that have heard it. */
void subtcp_tell_groups(const struct sock *sk, const struct subtcp_member *m,
			const struct subtcp_report *r, const struct subtcp_group **groups)
{
	struct subtcp_net *sn = subtcp_net(sock_net(sk));
	u32 key = subtcp_key(sk, sn);

	groups[SUBTCP_ADDRESS] = subtcp_tell(sk, subtcp_entry(sn, key, r->now_ms), key, m, r);
	/* All of a busy server's connections would be too many for one lock. */
	groups[SUBTCP_NAMESPACE] = subtcp_tell(sk, subtcp_member_has_evidence(m) ? &sn->all : NULL,
					       0, m, r);
}

/* A connection enters its first round trip, for a @change of 1, or leaves it, for -1. Returns
 * how many to its address are then in theirs. A newcomer takes the slot from another address, whose
 * count starts again. One that is reset in its first round trip counts until it is closed.
 */
u32 subtcp_count_burst(const struct sock *sk, int change)
{
	struct subtcp_net *sn = subtcp_net(sock_net(sk));
	u32 key = subtcp_key(sk, sn), count;
	atomic_t *slot = &sn->bursts[key % ARRAY_SIZE(sn->bursts)];
	int old = atomic_read(slot);

	do {
		count = upper_16_bits(old) == upper_16_bits(key) ? lower_16_bits(old) : 0;
		if (!count && change < 0)
			return 0;
		count = min_t(u32, count + change, U16_MAX);
	} while (!atomic_try_cmpxchg(slot, &old, key - lower_16_bits(key) + count));
	return count;
}

static int __maybe_unused subtcp_show_counters(struct seq_file *seq, void *unused)
{
	struct subtcp_net *sn = subtcp_net(seq_file_single_net(seq));

	seq_printf(seq, "yielding %d\ntrials_begun %lu\ntrials_held %lu\ntrials_failed %lu\n",
		   atomic_read(&sn->yielding), atomic_long_read(&sn->trials[SUBTCP_TRIAL_BEGUN]),
		   atomic_long_read(&sn->trials[SUBTCP_TRIAL_HELD]),
		   atomic_long_read(&sn->trials[SUBTCP_TRIAL_FAILED]));
	return 0;
}

static void subtcp_show_group(struct seq_file *seq, struct subtcp_entry *e, bool all)
{
	u32 now_ms = ktime_to_ms(ktime_get());
	const struct subtcp_group *g = &e->group;

	spin_lock_bh(&e->lock);
	if (subtcp_group_live(g, now_ms)) {
		if (all)
			seq_puts(seq, "all");
		else if (ipv6_addr_v4mapped(&e->address))
			seq_printf(seq, "%pI4", &e->address.s6_addr32[3]);
		else
			seq_printf(seq, "%pI6c", &e->address);
		seq_printf(seq, " %s %u %u %u\n", g->yielding ? "yielding" :
			   (s32)(g->retry_ms - now_ms) > 0 ? "backoff" : "watching",
			   g->size, g->gap_us, g->rtt_us);
	}
	spin_unlock_bh(&e->lock);
}

static int __maybe_unused subtcp_show_groups(struct seq_file *seq, void *unused)
{
	struct subtcp_net *sn = subtcp_net(seq_file_single_net(seq));
	int i;

	seq_puts(seq, "address state connections gap_us rtt_us\n");
	subtcp_show_group(seq, &sn->all, true);
	for (i = 0; i < ARRAY_SIZE(sn->addresses); i++)
		subtcp_show_group(seq, &sn->addresses[i], false);
	return 0;
}

static void subtcp_net_exit(struct net *net)
{
	remove_proc_subtree("subtcp", net->proc_net);
}

static int __net_init subtcp_net_init(struct net *net)
{
	struct subtcp_net *sn = subtcp_net(net);
	struct proc_dir_entry *dir;
	int i;

	spin_lock_init(&sn->all.lock);
	sn->all.group.mixed = true;
	for (i = 0; i < ARRAY_SIZE(sn->addresses); i++)
		spin_lock_init(&sn->addresses[i].lock);
	get_random_bytes(&sn->secret, sizeof(sn->secret));

	if (!IS_ENABLED(CONFIG_PROC_FS))
		return 0;
	dir = proc_net_mkdir(net, "subtcp", net->proc_net);
	if (!dir)
		return -ENOMEM;
	if (proc_create_net_single("stat", 0444, dir, subtcp_show_counters, NULL) &&
	    proc_create_net_single("groups", 0444, dir, subtcp_show_groups, NULL))
		return 0;
	subtcp_net_exit(net);
	return -ENOMEM;
}

struct pernet_operations subtcp_net_ops = {
	.init	= subtcp_net_init,
	.exit	= subtcp_net_exit,
	.id	= &subtcp_net_id,
	.size	= sizeof(struct subtcp_net),
};
