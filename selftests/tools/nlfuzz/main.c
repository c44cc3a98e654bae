// SPDX-License-Identifier: GPL-2.0
/* A property test of sch_ared's netlink interface.
 *
 *	nlfuzz DEV ROUNDS
 *
 * DEV has a shaper as 1:. Each round adds or changes an ared below it with
 * made-up options (ARED_SEED varies them), and some rounds send packets through
 * the result. Prints how many requests were accepted, and how many refused.
 *
 * - What is malformed or out of range is refused.
 * - A refusal comes with a message, and leaves the dump as it was.
 * - After an acceptance the dump holds the values sent, and all are in range.
 * - A dump sent back is accepted, and gives the same dump.
 * - The queue drains, even if it is changed while it holds packets.
 */
#include <err.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <arpa/inet.h>
#include <net/if.h>
#include <sys/socket.h>
#include <linux/gen_stats.h>
#include <linux/if_ether.h>
#include <linux/if_packet.h>
#include <linux/pkt_sched.h>
#include <linux/rtnetlink.h>

#include "nlfuzz.h"

#define PARENT		0x10001
/* Bytes a second at which a round's packets may outlast our patience. */
#define SLOW_RATE	50000

static int netlink, ifindex;
static long round_number;
static struct options sent;
static char message[256];

static void require(bool holds, const char *what)
{
	if (holds)
		return;
	fprintf(stderr, "options:");
	for (int i = 0; i < sent.len; i++)
		fprintf(stderr, "%s%02x", i % 4 ? "" : " ", sent.data[i]);
	errx(1, "round %ld: %s (the kernel said \"%s\")", round_number, what, message);
}

static struct rtattr *find(void *attrs, int len, int type)
{
	for (struct rtattr *a = attrs; RTA_OK(a, len); a = RTA_NEXT(a, len))
		if ((a->rta_type & NLA_TYPE_MASK) == type)
			return a;
	return NULL;
}

static void append(struct nlmsghdr *n, int type, const void *data, int len)
{
	struct rtattr *a = (void *)n + n->nlmsg_len;

	*a = (struct rtattr){ RTA_LENGTH(len), type };
	memcpy(RTA_DATA(a), data, len);
	n->nlmsg_len += RTA_SPACE(len);
}

static void read_qdisc(struct nlmsghdr *n, struct options *dump)
{
	struct rtattr *nest = find(TCA_RTA(NLMSG_DATA(n)), TCA_PAYLOAD(n), TCA_OPTIONS);
	struct rtattr *stats = find(TCA_RTA(NLMSG_DATA(n)), TCA_PAYLOAD(n), TCA_STATS);

	require(nest && stats, "the dump has no options or no statistics");
	*dump = (struct options){ .len = RTA_PAYLOAD(nest) };
	dump->queued = ((struct tc_stats *)RTA_DATA(stats))->qlen;
	memcpy(dump->data, RTA_DATA(nest), dump->len);
	for (int type = TCA_ARED_LIMIT; type < __TCA_ARED_MAX; type++) {
		struct rtattr *a = find(dump->data, dump->len, type);

		if (!a)
			continue;
		dump->present |= TC_ARED_BIT(type);
		if (RTA_PAYLOAD(a) == sizeof(u64))
			memcpy(&dump->value[type], RTA_DATA(a), sizeof(u64));
		else
			dump->value[type] = *(u32 *)RTA_DATA(a);
	}
}

/* Returns the error, and leaves its text in message. */
static int request(int type, int flags, const struct options *o, struct options *dump)
{
	static struct nlmsghdr n[512];
	struct nlmsgerr *error = NLMSG_DATA(n);
	struct rtattr *text;

	*n = (struct nlmsghdr){ NLMSG_LENGTH(sizeof(struct tcmsg)), type,
				NLM_F_REQUEST | NLM_F_ACK | flags, 0, 0 };
	*(struct tcmsg *)NLMSG_DATA(n) = (struct tcmsg){ .tcm_ifindex = ifindex,
							 .tcm_parent = PARENT };
	append(n, TCA_KIND, "ared", sizeof("ared"));
	if (o && !o->absent)
		append(n, TCA_OPTIONS | (o->not_nested ? 0 : NLA_F_NESTED), o->data, o->len);
	if (send(netlink, n, n->nlmsg_len, 0) < 0)
		err(2, "sending");
	do {
		if (recv(netlink, n, sizeof(n), 0) < 0)
			err(2, "receiving");
		if (n->nlmsg_type == RTM_NEWQDISC && dump)
			read_qdisc(n, dump);
	} while (n->nlmsg_type != NLMSG_ERROR);

	text = find(error + 1, n->nlmsg_len - NLMSG_LENGTH(sizeof(*error)), NLMSGERR_ATTR_MSG);
	snprintf(message, sizeof(message), "%s", text ? (char *)RTA_DATA(text) : "");
	return error->error;
}

static struct options dump(void)
{
	struct options o = {};

	require(!request(RTM_GETQDISC, NLM_F_ECHO, NULL, &o) && o.len, "the qdisc is not shown");
	return o;
}

/* Between two dumps, a max_p that the qdisc steers moves with time alone. All that it
 * derives may move while a slow shaper lets an earlier round's packets out.
 */
static bool same(const struct options *a, const struct options *b)
{
	u64 moving = a->queued ? TC_ARED_AUTO_MASK : 0;

	if (a->value[TCA_ARED_ADAPT] == TC_ARED_ADAPT_AUTO)
		moving |= TC_ARED_BIT(TCA_ARED_MAX_P);
	moving &= a->value[TCA_ARED_AUTO];
	for (int type = TCA_ARED_LIMIT; type < __TCA_ARED_MAX; type++) {
		if (a->value[type] == b->value[type] || moving & TC_ARED_BIT(type))
			continue;
		warnx("attribute %d went from %llu to %llu", type,
		      (unsigned long long)a->value[type], (unsigned long long)b->value[type]);
		return false;
	}
	return a->len == b->len && a->present == b->present;
}

static void check_values(const struct options *now)
{
	const u64 *value = now->value;

	for (int type = TCA_ARED_LIMIT; type < __TCA_ARED_MAX; type++)
		require(!(now->present & TC_ARED_BIT(type)) || in_range(type, value[type]),
			"the dump has a value out of range");
	require(value[TCA_ARED_MIN] <= value[TCA_ARED_MAX], "min is above max");
}

static void check_accepted(const struct options *now)
{
	u64 kept = sent.present & now->present & ~sent.value[TCA_ARED_AUTO] &
		   ~TC_ARED_BIT(TCA_ARED_AUTO);
	struct options first = *now, again;

	require(!sent.malformed, "bad options were accepted");
	check_values(now);
	/* What is shown in place of what was sent. */
	kept &= ~(now->value[TCA_ARED_AUTO] & TC_ARED_BIT(TCA_ARED_ADAPT));
	for (int i = 0; i <= TCA_ARED_MAX - TCA_ARED_LIMIT; i++)
		if (now->present & TC_ARED_BIT(TCA_ARED_LIMIT_PACKETS + i))
			kept &= ~TC_ARED_BIT(TCA_ARED_LIMIT + i);
	for (int type = TCA_ARED_LIMIT; type < __TCA_ARED_MAX; type++)
		require(!(kept & TC_ARED_BIT(type)) || now->value[type] == sent.value[type],
			"the dump differs from what was accepted");
	require(!request(RTM_NEWQDISC, 0, now, NULL), "a dump sent back was refused");
	/* That has ended any lease, and with it what was derived from the leased rate. */
	if (sent.present & TC_ARED_BIT(TCA_ARED_LINE_RATE)) {
		first = dump();
		require(!request(RTM_NEWQDISC, 0, &first, NULL), "a dump sent back was refused");
	}
	again = dump();
	require(same(&first, &again), "a dump sent back gave another");
}

/* Enough to queue behind the shaper, be averaged and picked, and have a rate measured. */
static void send_packets(int fd)
{
	struct sockaddr_ll to = { .sll_family = AF_PACKET, .sll_ifindex = ifindex,
				  .sll_protocol = htons(ETH_P_IP) };
	u8 frame[1500] = { [12] = 0x08, [14] = 0x45, [23] = IPPROTO_UDP };
	int flows = 1 << rand() % 6;
	struct options now;

	for (int i = 0; i < 24; i++) {
		int mark = rand() % 10;

		/* Any DSCP and ECN field, a few hosts at each end, and a mark for fwmark. */
		frame[15] = rand();
		frame[29] = rand() % 3;
		frame[33] = rand() % 3;
		setsockopt(fd, SOL_SOCKET, SO_MARK, &mark, sizeof(mark));
		frame[35] = rand() % flows;
		sendto(fd, frame, 60 + rand() % 1440, MSG_DONTWAIT, (void *)&to, sizeof(to));
		if (rand() % 12)
			continue;
		invent(&sent);
		request(RTM_NEWQDISC, 0, &sent, NULL);
	}
	/* This ends a lease, whose rate may be far slower than the one that is shown. */
	now = dump();
	require(!request(RTM_NEWQDISC, 0, &now, NULL), "a dump sent back was refused");
	for (int tries = 0; tries < 100; tries++) {
		usleep(50000);
		now = dump();
		check_values(&now);
		if (!now.queued)
			return;
	}
	require(now.value[TCA_ARED_RATE] && now.value[TCA_ARED_RATE] < SLOW_RATE,
		"the queue does not drain");
}

int main(int argc, char **argv)
{
	int packets = socket(AF_PACKET, SOCK_RAW, 0), on = 1;
	struct options before, after;
	long accepted = 0;

	if (argc != 3)
		errx(2, "usage: nlfuzz DEV ROUNDS");
	srand(atoi(getenv("ARED_SEED") ?: "1"));
	ifindex = if_nametoindex(argv[1]);
	netlink = socket(AF_NETLINK, SOCK_RAW, NETLINK_ROUTE);
	setsockopt(netlink, SOL_NETLINK, NETLINK_EXT_ACK, &on, sizeof(on));
	setsockopt(netlink, SOL_NETLINK, NETLINK_CAP_ACK, &on, sizeof(on));
	require(!request(RTM_NEWQDISC, NLM_F_CREATE, NULL, NULL), "no ared can be added");

	for (; round_number < atol(argv[2]); round_number++) {
		bool add = rand() % 16 == 0;

		if (add)
			require(!request(RTM_DELQDISC, 0, NULL, NULL), "ared cannot be deleted");
		else
			before = dump();
		invent(&sent);
		if (!request(RTM_NEWQDISC, add ? NLM_F_CREATE : 0, &sent, NULL)) {
			after = dump();
			check_accepted(&after);
			if (++accepted % 8 == 0)
				send_packets(packets);
			continue;
		}
		require(*message, "a refusal has no message");
		require(sent.malformed || strstr(message, "above") || strstr(message, "needs") ||
			strstr(message, "cannot hold"),
			"good options were refused");
		if (add) {
			require(!request(RTM_NEWQDISC, NLM_F_CREATE | NLM_F_EXCL, NULL, NULL),
				"a refused qdisc is in the way");
		} else {
			after = dump();
			require(same(&before, &after), "a refusal changed the dump");
		}
	}
	printf("%ld %ld\n", accepted, round_number - accepted);
	return 0;
}
