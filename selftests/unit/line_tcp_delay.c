// SPDX-License-Identifier: GPL-2.0
/* From TCP's packets to a queue. Times are in milliseconds. */
#include "measure/tcp_delay.c"
#include "measure/timing.c"
#include "unit.h"

#define MSS	1448
#define MS	1000LL

static struct tcp_delay tcp;
static s64 now;
static u32 ends[1000];

static void start(u32 first_end)
{
	tcp = (struct tcp_delay){};
	now = 1000;
	for (u32 i = 0; i < 1000; i++)
		ends[i] = first_end;
}

static void see(enum dir way, s64 ms, u32 flow, struct packet p)
{
	p.flow = (flow + 1) * 0x9e3779b97f4a7c15ULL;
	p.host = flow + 1;
	p.acks = true;
	tcp_see(&tcp, &p, way, ms * MS, 0, true);
}

struct trip {
	u32 flow, segments;
	s64 up, down, lie;
	bool unstamped;
};

/* Segments go to a host of the flow's own, and one ACK comes back. */
static void upload(struct trip t)
{
	for (u32 i = 0; i < (t.segments ?: 2); i++)
		see(UPLOAD, now, t.flow, (struct packet){
			.payload = MSS, .end = ends[t.flow] += MSS, .tsval = now,
			.stamped = !t.unstamped });
	see(DOWNLOAD, now + t.up + t.down, t.flow, (struct packet){
		.acked = ends[t.flow], .tsval = now + t.up + t.lie, .tsecr = now,
		.stamped = !t.unstamped });
}

/* Reads once the slowest answer has come. */
static s64 queue_after(s64 ms, enum dir way)
{
	struct delay_sample readings[WAYS];

	now += ms;
	for (enum dir w = UPLOAD; w < WAYS; w++)
		readings[w] = tcp_read(&tcp, w, now * MS);
	return readings[way].timed ? (readings[way].queue + MS / 2) / MS : -1;
}

static void settle(struct trip t)
{
	for (int i = 0; i < 10; i++) {
		upload(t);
		queue_after(t.up + t.down, UPLOAD);
	}
}

TEST(the_peers_clock_tells_the_directions_apart)
{
	for (enum dir way = UPLOAD; way < WAYS; way++) {
		/* Sequence numbers wrap on the way. */
		start(-10 * MSS);
		settle((struct trip){ .up = 20, .down = 20 });
		upload((struct trip){ .up = 50, .down = 27 });
		CHECK_EQ(queue_after(77, way), way == UPLOAD ? 30 : 7);
	}
}

TEST(without_timestamps_the_queue_is_where_the_data_goes)
{
	start(0);
	settle((struct trip){ .up = 20, .down = 20, .unstamped = true });
	upload((struct trip){ .up = 50, .down = 20, .unstamped = true });
	CHECK_EQ(queue_after(70, UPLOAD), 30);
	upload((struct trip){ .up = 50, .down = 20, .unstamped = true });
	CHECK_EQ(queue_after(70, DOWNLOAD), -1);
}

TEST(a_delayed_ack_is_no_queue)
{
	start(0);
	settle((struct trip){ .up = 20, .down = 20 });
	upload((struct trip){ .up = 220, .down = 20, .segments = 1 });
	CHECK_EQ(queue_after(240, UPLOAD), 0);
}

TEST(an_answer_to_a_resend_is_no_queue)
{
	start(0);
	settle((struct trip){ .up = 20, .down = 20 });
	for (int i = 0; i < 3; i++)
		see(UPLOAD, now, 0,
		    (struct packet){ .payload = MSS, .end = ends[0] + (i + 1) * MSS });
	now += 900;
	upload((struct trip){ .up = 20, .down = 20 });
	CHECK_EQ(queue_after(40, UPLOAD), 0);
}

TEST(one_slow_host_is_not_the_line)
{
	start(0);
	for (u32 flow = 0; flow < 2; flow++)
		settle((struct trip){ .flow = flow, .up = 20, .down = 20 });
	upload((struct trip){ .flow = 0, .up = 25, .down = 20 });
	upload((struct trip){ .flow = 1, .up = 120, .down = 20 });
	CHECK_NEAR(queue_after(140, UPLOAD), 5, 1);
}

TEST(a_clock_cannot_claim_more_than_the_round_trip)
{
	for (enum dir way = UPLOAD; way < WAYS; way++) {
		start(0);
		settle((struct trip){ .up = 20, .down = 20 });
		for (s64 lie = 100; lie < 1000; lie += 100) {
			s64 told = way == UPLOAD ? lie : -lie;

			upload((struct trip){ .up = 20, .down = 20, .lie = told });
			CHECK(queue_after(40, way) <= 0);
		}
	}
}

TEST(a_clock_that_drifts_for_hours_is_no_queue)
{
	for (enum dir way = UPLOAD; way < WAYS; way++) {
		start(0);
		for (int i = 0; i < 50000; i++) {
			s64 drift = now / 5000;
			s64 told = way == UPLOAD ? drift : -drift;

			upload((struct trip){ .up = 20, .down = 20, .lie = told });
			CHECK(queue_after(200, way) <= 1);
		}
	}
}

TEST(a_flood_of_new_flows_does_not_blind_it)
{
	start(0);
	settle((struct trip){ .up = 20, .down = 20 });
	for (u32 flow = 1; flow < 1000; flow++)
		see(UPLOAD, now, flow, (struct packet){ .payload = 1, .end = 1 });
	upload((struct trip){ .up = 50, .down = 20 });
	CHECK_EQ(queue_after(70, UPLOAD), 30);
	CHECK_EQ(tcp_flows(&tcp, UPLOAD, now * MS), 1);
}

TEST(an_answer_after_a_long_rest_is_no_queue)
{
	start(0);
	settle((struct trip){ .up = 20, .down = 20 });
	upload((struct trip){ .up = 600000, .down = 20 });
	CHECK_EQ(queue_after(600020, UPLOAD), -1);
}

TEST(a_new_connection_between_the_same_ports_is_no_resend)
{
	start(1U << 30);
	settle((struct trip){ .up = 20, .down = 20 });
	ends[0] = 0;
	upload((struct trip){ .up = 20, .down = 20 });
	CHECK_EQ(tcp.ways[UPLOAD].resent, 0);
}

TEST(a_host_that_fills_the_table_is_not_the_only_voice)
{
	start(0);
	for (u64 i = 1; i < 2000; i++)
		tcp_see(&tcp, &(struct packet){ .flow = i << 32, .host = 999 }, UPLOAD, now * MS, 0,
			true);
	settle((struct trip){ .up = 20, .down = 20 });
	CHECK_EQ(tcp_flows(&tcp, UPLOAD, now * MS), 1);
}

TEST(small_packets_do_not_speak_for_large_ones)
{
	start(0);
	for (int i = 0; i < 6; i++) {
		struct packet data = { .payload = 50, .end = ends[0] += 50, .tsval = now };
		struct packet ack = { .acked = ends[0], .tsval = now + 20, .tsecr = now };

		tcp.ways[UPLOAD].bulk = i < 5;
		data.stamped = true;
		ack.stamped = true;
		see(UPLOAD, now, 0, data);
		see(DOWNLOAD, now + 40, 0, ack);
		CHECK_EQ(queue_after(40, UPLOAD), i < 5 ? -1 : 0);
	}
}
