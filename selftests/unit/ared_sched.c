// SPDX-License-Identifier: GPL-2.0
/* Turns and victims among classes, hosts and flows. Each flow's packets are of one size. */
#include "tree/sched.h"
#include "unit.h"

#define FLOWS	64
#define HOSTS	8
#define PEERS	16
#define PACKETS	4096
#define CREDIT	3000
#define BURST	16000

enum { BULK, BEST_EFFORT, VIDEO, VOICE };

static struct ared_sched sched;
static struct ared_law law;
static struct ared_host hosts[HOSTS], peers[PEERS];
static struct ared_packet packets[PACKETS], *unused;

static struct flow {
	struct ared_flow flow;
	struct ared_host *host;
	u32 len;
	u8 class;
	u64 sent;
} flows[FLOWS];

static void start_at(enum tc_ared_diffserv diffserv, u64 now)
{
	struct ared_config config = ARED_CONFIG_DEFAULT;

	sched = (struct ared_sched){ .diffserv = ared_diffserv_of(diffserv), .sent = now };
	law = (struct ared_law){};
	config.derived &= ~TC_ARED_BIT(TCA_ARED_LIMIT);
	config.rate = 1000000;
	config.limit = ARED_FLOOD_PART * BURST;
	ared_law_configure(&law, &config, true, 0);
	for (int i = 0; i < TC_ARED_CLASSES_MAX; i++) {
		sched.classes[i].pool.now = now;
		sched.classes[i].due = now;
	}
	for (int i = 0; i < HOSTS; i++)
		ared_host_init(&hosts[i]);
	for (int i = 0; i < PEERS; i++) {
		ared_host_init(&peers[i]);
		peers[i].parent = &hosts[i % HOSTS];
	}
	for (int i = 0; i < FLOWS; i++) {
		flows[i] = (struct flow){ .len = 1000, .class = sched.diffserv->usual };
		ared_flow_age(&flows[i].flow.law, ARED_SHORT_PACKETS);
	}
	unused = NULL;
	for (int i = 0; i < PACKETS; i++) {
		packets[i].next = unused;
		unused = &packets[i];
	}
}

static void start(void)
{
	start_at(TC_ARED_BESTEFFORT, 0);
}

static void arrive(int id, u32 count)
{
	struct flow *f = &flows[id];

	while (count--) {
		struct ared_packet *p = unused;

		CHECK(p);
		unused = p->next;
		*p = (struct ared_packet){ .len = f->len };
		ared_sched_push(&sched, &law, &f->flow, p, f->class, f->host);
	}
}

static int gone(struct ared_flow *flow, struct ared_packet *p)
{
	p->next = unused;
	unused = p;
	return container_of(flow, struct flow, flow) - flows;
}

static int depart(void)
{
	struct ared_departure d = ared_sched_pop(&sched, &law, 0, 0);
	int id = gone(d.flow, d.packet);

	flows[id].sent += flows[id].len;
	return id;
}

static int overflow(void)
{
	struct ared_flow *victim = ared_sched_victim(&sched);

	return gone(victim, ared_sched_remove(&sched, victim, NULL));
}

/* Each flow that sends a packet queues another. */
static void saturate(u32 count)
{
	while (count--)
		arrive(depart(), 1);
}

/* Another connection, from among the flows from @first on. Returns false if all are busy. */
static bool newcomer(int first)
{
	for (int id = first; id < FLOWS; id++) {
		if (flows[id].flow.head)
			continue;
		ared_flow_init(&flows[id].flow, 0);
		arrive(id, 1);
		return true;
	}
	return false;
}

TEST(shares_are_equal_in_bytes_even_as_the_tags_wrap)
{
	const u64 starts[] = { 0, -ared_tag_of(100000), S64_MAX - ared_tag_of(100000) };

	for (int i = 0; i < 3; i++) {
		start_at(TC_ARED_BESTEFFORT, starts[i]);
		for (int id = 0; id < FLOWS; id++) {
			flows[id].len = unit_between(64, 1500);
			arrive(id, 2);
		}
		while (flows[0].sent < 300000)
			saturate(1);
		for (int id = 1; id < FLOWS; id++)
			CHECK_NEAR(flows[id].sent, flows[0].sent, 1500);
	}
}

TEST(a_flow_that_is_always_new_to_the_queue_gains_nothing)
{
	start();
	arrive(0, 2);
	arrive(1, 1);
	saturate(1000);
	CHECK_NEAR(flows[1].sent, flows[0].sent, 1000);
}

TEST(a_rested_flow_goes_first_but_only_with_its_credit)
{
	u32 ahead = 0;

	start();
	for (int id = 1; id < FLOWS; id++)
		arrive(id, 2);
	saturate(20 * (FLOWS - 1));
	arrive(0, 10);
	while (depart() == 0)
		ahead += 1000;
	CHECK_NEAR(ahead, CREDIT - 500, 500);
}

TEST(hosts_get_equal_shares_and_split_them_among_their_flows)
{
	start();
	for (int id = 0; id < 35; id++) {
		flows[id].host = &hosts[id < 1 ? 0 : id < 5 ? 1 : 2];
		flows[id].len = unit_between(100, 1500);
		arrive(id, 1 + id % 2);
	}
	while (flows[0].sent < 1200000)
		saturate(1);
	for (int id = 1; id < 35; id++)
		CHECK_NEAR(flows[id].sent, 1200000 / (id < 5 ? 4 : 30), CREDIT);
}

TEST(a_sparse_flow_on_a_busy_host_goes_ahead_of_other_hosts)
{
	start();
	for (int id = 1; id < FLOWS; id++) {
		flows[id].host = &hosts[id % HOSTS];
		arrive(id, 2);
	}
	flows[0].host = &hosts[0];
	flows[0].len = 150;
	for (int i = 0; i < 100; i++) {
		saturate(unit_between(500, 600));
		arrive(0, 1);
		CHECK_EQ(depart(), 0);
	}
}

TEST(a_sparse_host_goes_ahead_of_the_sparse_flows_of_busy_ones)
{
	start();
	for (int id = 0; id < 7; id++)
		flows[id].host = &hosts[(id + 1) / 2];
	for (int id = 1; id < 7; id += 2) {
		arrive(id, 2);
		flows[id + 1].len = 60;
	}
	flows[0].len = 250;
	for (int i = 0; i < 100; i++) {
		saturate(unit_between(50, 60));
		for (int id = 2; id < 7; id += 2)
			arrive(id, 5);
		arrive(0, 1);
		CHECK_EQ(depart(), 0);
		while (flows[2].flow.head || flows[4].flow.head || flows[6].flow.head) {
			int id = depart();

			arrive(id, id % 2);
		}
	}
}

TEST(peers_split_their_hosts_share_and_gain_it_nothing)
{
	start();
	for (int id = 0; id < 36; id++) {
		peers[id % PEERS].parent = &hosts[0];
		flows[id].host = id ? &peers[id < 2 ? 0 : id < 6 ? 1 : 2] : &hosts[1];
		flows[id].len = unit_between(100, 1500);
		arrive(id, 1 + id % 2);
	}
	while (flows[0].sent < 3600000)
		saturate(1);
	for (int id = 1; id < 36; id++)
		CHECK_NEAR(flows[id].sent, 1200000 / (id < 2 ? 1 : id < 6 ? 4 : 30), 2 * CREDIT);
}

TEST(a_sparse_flow_to_a_busy_peer_goes_first_even_after_a_drop)
{
	start();
	for (int id = 1; id < FLOWS; id++) {
		flows[id].host = &peers[id % PEERS];
		arrive(id, 2);
	}
	flows[0].host = &peers[0];
	flows[0].len = 150;
	for (int i = 0; i < 100; i++) {
		struct ared_flow *loser = &flows[PEERS].flow;

		saturate(unit_between(500, 600));
		ared_fair_charge(&loser->member, 1000, 1000);
		arrive(gone(loser, ared_sched_remove(&sched, loser, NULL)), 1);
		arrive(0, 1);
		CHECK_EQ(depart(), 0);
	}
}

TEST(a_known_peer_pays_for_its_own_flood)
{
	start();
	for (int id = 0; id < FLOWS; id++)
		flows[id].host = &peers[id ? HOSTS : 0];
	arrive(0, 2);
	arrive(1, 2);
	for (int i = 0; i < 4000; i++) {
		int id = depart();

		if (!newcomer(2))
			CHECK(overflow() >= 2 && newcomer(2));
		arrive(id, id < 2);
	}
	CHECK(flows[0].sent >= 2000000 - 2 * CREDIT);
}

TEST(new_flows_gain_a_host_no_more_than_its_share)
{
	start();
	for (int id = 0; id < FLOWS; id++)
		flows[id].host = &hosts[id > 0];
	arrive(0, 2);
	newcomer(1);
	for (int i = 0; i < 4000; i++) {
		if (depart())
			newcomer(1);
		else
			arrive(0, 1);
	}
	CHECK_NEAR(flows[0].sent, 2000000, 2 * CREDIT);
}

/* Returns what one download gets of 1000 packets, while new flows offer @percent of the link. */
static u32 beside_newcomers(u32 percent)
{
	start();
	arrive(0, 2);
	for (u32 i = 0, offered = 0; i < 1000; i++) {
		for (offered += percent; offered >= 100; offered -= 100)
			if (!newcomer(1))
				CHECK(overflow() && newcomer(1));
		if (!depart())
			arrive(0, 1);
	}
	return flows[0].sent / 1000;
}

TEST(new_flows_that_fit_get_all_that_they_ask_for)
{
	CHECK_NEAR(beside_newcomers(67), 330, 2);
	CHECK_NEAR(beside_newcomers(85), 150, 2);
}

TEST(a_flood_of_new_flows_gets_half)
{
	CHECK_NEAR(beside_newcomers(100), 450, 50);
	CHECK_NEAR(beside_newcomers(300), 490, 10);
}

/* Returns how many of a flood's packets go before a handshake that comes in its midst. */
static u32 handshake_waits_for(int flooders, bool by_host)
{
	int handshake = flooders + 1, id;
	u32 ahead = 0;

	start();
	arrive(0, 200);
	for (id = 1; id <= handshake; id++) {
		flows[id].host = by_host ? &hosts[id] : NULL;
		ared_flow_init(&flows[id].flow, 0);
		arrive(id, id < handshake ? 10 : 0);
	}
	for (id = 0; id < 4 * flooders; id++)
		depart();
	flows[handshake].len = 74;
	arrive(handshake, 1);
	while ((id = depart()) != handshake)
		ahead += !!id;
	return ahead;
}

TEST(a_handshake_in_a_flood_waits_for_one_round_at_most)
{
	CHECK(handshake_waits_for(20, false) <= 20);
	CHECK(handshake_waits_for(6, true) <= 6);
}

TEST(a_known_host_pays_for_its_own_flood)
{
	start();
	for (int id = 0; id < FLOWS; id++)
		flows[id].host = &hosts[min(id, 3)];
	for (int id = 0; id < 4; id++)
		arrive(id, 2);
	for (int i = 0; i < 8000; i++) {
		int id = depart();

		if (!newcomer(4))
			CHECK(overflow() >= 4 && newcomer(4));
		arrive(id, id < 4);
	}
	CHECK_NEAR(flows[0].sent, 2000000, 2 * CREDIT);
	CHECK_NEAR(flows[3].sent, 1000000, 2 * BURST);
}

TEST(a_flood_owes_nothing_for_a_link_that_nobody_else_wanted)
{
	start();
	while (newcomer(1))
		;
	for (int i = 0; i < 1000; i++) {
		depart();
		newcomer(1);
	}
	arrive(0, 10);
	CHECK(depart() + depart() + depart());
}

static void check_shares(const double *percent)
{
	for (int class = 0; class < sched.diffserv->count; class++) {
		flows[class].class = class;
		arrive(class, percent[class] ? 2 : 0);
	}
	saturate(10000);
	for (int class = 0; class < sched.diffserv->count; class++)
		CHECK_NEAR(flows[class].sent / 100000.0, percent[class], 0.1);
}

TEST(each_class_gets_its_threshold_and_best_effort_the_rest)
{
	start_at(TC_ARED_DIFFSERV3, -5000000);
	check_shares((double[]){ 6.25, 68.75, 25 });
	start_at(TC_ARED_DIFFSERV4, S64_MAX - 5000000);
	check_shares((double[]){ 6.25, 18.75, 50, 25 });
	start_at(TC_ARED_DIFFSERV8, 0);
	check_shares((double[]){ 0, 0, 100 - 39.27, 0, 0, 0, 0, 39.27 });
}

TEST(without_a_rate_classes_share_in_proportion_to_their_thresholds)
{
	start_at(TC_ARED_DIFFSERV4, -5000000);
	law.config.rate = 0;
	check_shares((double[]){ 3.45, 55.17, 27.59, 13.79 });
}

TEST(a_class_beyond_its_threshold_gets_what_is_left_and_owes_nothing_for_it)
{
	start_at(TC_ARED_DIFFSERV4, 0);
	flows[0].class = VOICE;
	arrive(0, 2);
	saturate(1000);
	arrive(1, 2);
	saturate(100);
	CHECK_NEAR(flows[0].sent, 1025000, 1000);
}

TEST(a_class_within_its_threshold_goes_first)
{
	start_at(TC_ARED_DIFFSERV4, 0);
	flows[0].class = VOICE;
	flows[1].class = VIDEO;
	for (int i = 0; i < 100; i++) {
		arrive(1 + i % 20, 1);
		saturate(unit_between(4, 9));
		arrive(0, 1);
		CHECK_EQ(depart(), 0);
	}
}

TEST(a_flood_of_multicast_gets_seven_eighths_and_the_classes_share_the_rest)
{
	start_at(TC_ARED_DIFFSERV4, 0);
	flows[0].class = ARED_MULTICAST;
	flows[1].class = VOICE;
	for (int id = 0; id < 3; id++) {
		flows[id].len = unit_between(100, 1500);
		arrive(id, 1);
	}
	while (flows[0].sent < 2800000)
		saturate(1);
	CHECK_NEAR(flows[1].sent, 100000, 2 * CREDIT);
	CHECK_NEAR(flows[2].sent, 300000, 2 * CREDIT);
}

TEST(multicast_owes_nothing_for_a_link_that_nobody_else_wanted_and_saves_nothing_up)
{
	for (int alone = 0; alone < 2; alone++) {
		start();
		flows[0].class = ARED_MULTICAST;
		arrive(alone, 2);
		saturate(1000);
		arrive(!alone, 2);
		saturate(80);
		CHECK_NEAR(flows[1].sent - alone * 1000000, 10000, 1000);
	}
}

TEST(a_sparse_flow_goes_ahead_of_a_flood_of_multicast)
{
	start();
	flows[0].class = ARED_MULTICAST;
	flows[2].len = 150;
	arrive(0, 2);
	arrive(1, 2);
	for (int i = 0; i < 100; i++) {
		saturate(unit_between(50, 60));
		arrive(2, 1);
		CHECK_EQ(depart(), 2);
	}
}

TEST(multicast_is_never_picked_and_makes_room_only_if_it_holds_the_most)
{
	start();
	flows[0].class = ARED_MULTICAST;
	arrive(0, 110);
	for (u32 ms = 1000; ms < 1100; ms++)
		CHECK_EQ(ared_sched_pop(&sched, &law, 0, ms * USEC_PER_MSEC).pick, ARED_UNPICKED);
	arrive(1, 9);
	CHECK_EQ(overflow(), 0);
	arrive(2, 1);
	CHECK(overflow());
}

TEST(code_points_fall_into_the_classes_of_their_names)
{
	const struct ared_diffserv *d = ared_diffserv_of(TC_ARED_DIFFSERV4);

	CHECK_EQ(ared_diffserv_class(d, 0), BEST_EFFORT);
	CHECK_EQ(ared_diffserv_class(d, 1), BULK);
	CHECK_EQ(ared_diffserv_class(d, 8), BULK);
	CHECK_EQ(ared_diffserv_class(d, 10), BEST_EFFORT);
	CHECK_EQ(ared_diffserv_class(d, 34), VIDEO);
	CHECK_EQ(ared_diffserv_class(d, 46), VOICE);
	for (int dscp = 0; dscp < ARED_DSCPS; dscp++)
		CHECK_EQ(ared_diffserv_class(ared_diffserv_of(TC_ARED_PRECEDENCE), dscp), dscp / 8);
}

TEST(the_flow_that_would_end_last_makes_room)
{
	start();
	arrive(0, 5);
	arrive(1, 9);
	arrive(2, 1);
	CHECK_EQ(overflow(), 1);
	flows[3].len = 20000;
	arrive(3, 1);
	CHECK_EQ(overflow(), 3);
}

TEST(room_comes_from_the_fullest_class_and_its_fullest_host)
{
	start_at(TC_ARED_DIFFSERV4, 0);
	flows[0].class = VOICE;
	arrive(0, 12);
	flows[1].host = &hosts[0];
	arrive(1, 8);
	for (int id = 2; id < 10; id++) {
		flows[id].host = &hosts[1];
		arrive(id, id == 5 ? 3 : 1);
	}
	CHECK_EQ(overflow(), 5);
}

TEST(a_flood_makes_room_once_it_holds_more_than_half)
{
	start();
	arrive(0, 4);
	while (newcomer(1))
		;
	CHECK(overflow());
	arrive(0, FLOWS);
	CHECK_EQ(overflow(), 0);
}

TEST(a_flow_far_under_its_share_is_no_part_of_the_crowd)
{
	start();
	for (int id = 0; id < FLOWS; id++)
		flows[id].len = id < 3 ? 1000 : 60;
	for (int id = 0; id < 3; id++)
		arrive(id, 2);
	for (u32 i = 0; i < 5000; i++) {
		struct ared_departure d;
		int id;

		if (i % 3 == 0)
			arrive(3 + i / 3 % (FLOWS - 3), 1);
		d = ared_sched_pop(&sched, &law, U32_MAX, 0);
		id = gone(d.flow, d.packet);
		arrive(id, id < 3);
	}
	CHECK_EQ(ared_active_flows(&law.active, 0), 3);
}

static void check_books(void)
{
	u32 of_class[ARED_MULTICAST + 1] = {}, of_host[HOSTS] = {}, of_peer[PEERS] = {};

	for (struct flow *f = flows; f < flows + FLOWS; f++) {
		struct ared_host *host = f->flow.head ? f->flow.member.pool->host : NULL;
		u32 count = 0;

		for (struct ared_packet *p = f->flow.head; p; p = p->next, count++)
			CHECK(p->next || p == f->flow.tail);
		CHECK_EQ(f->flow.packets, count);
		CHECK_EQ(f->flow.member.bytes, count * f->len);
		of_class[f->flow.class] += count * f->len;
		if (host && host->parent)
			of_peer[host - peers] += count * f->len;
		if (host)
			of_host[(host->parent ?: host) - hosts] += count * f->len;
	}
	for (int class = 0; class <= ARED_MULTICAST; class++) {
		CHECK_EQ(ared_class_bytes(&sched.classes[class]), of_class[class]);
		CHECK_EQ(sched.waiting >> class & 1, !!of_class[class]);
	}
	for (int host = 0; host < HOSTS; host++)
		CHECK_EQ(hosts[host].member.bytes, of_host[host]);
	for (int peer = 0; peer < PEERS; peer++)
		CHECK_EQ(peers[peer].member.bytes, of_peer[peer]);
}

TEST(any_arrivals_moves_drops_and_departures_keep_the_books)
{
	start_at(TC_ARED_DIFFSERV4, unit_between(0, U64_MAX));
	for (int step = 0; step < 50000; step++) {
		struct flow *f = &flows[unit_between(0, FLOWS - 1)];
		struct ared_packet *first = f->flow.head;
		u32 host = unit_between(0, HOSTS - 1);

		if (!first && unit_random() % 4 == 0) {
			ared_flow_init(&f->flow, 0);
			f->len = unit_any_size(1, 65536);
		}
		f->class = host ? host % 4 : ARED_MULTICAST;
		f->host = unit_random() % 4 ? &hosts[host] : NULL;
		if (unit_random() % 2)
			f->host = &peers[host + unit_random() % 2 * HOSTS];
		if (!sched.waiting || unit_random() % 2)
			arrive(f - flows, 1);
		else if (first && first->next && unit_random() % 2)
			gone(&f->flow, ared_sched_remove(&sched, &f->flow, first));
		else if (unit_random() % 4)
			depart();
		else
			overflow();
		check_books();
	}
}
