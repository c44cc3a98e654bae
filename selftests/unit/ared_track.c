// SPDX-License-Identifier: GPL-2.0
#include "unit.h"
#include "conn/track.h"

#define MSS	1460

static struct ared_track track;
static u32 isn;

static struct ared_segment ack_of(u32 bytes, u16 window)
{
	return (struct ared_segment){ .flags = ARED_ACK, .ack = isn + 1 + bytes, .window = window };
}

static bool send(u32 from, u32 len, u16 flags)
{
	return ared_track_send(&track, &(struct ared_segment){
		.flags = ARED_ACK | flags, .seq = isn + 1 + from, .payload = len, .longest = len });
}

/* Returns the field that the sender sees. */
static u16 pass(struct ared_segment s, u32 bytes)
{
	u16 field;

	if (!ared_track_accepts(&track, &s))
		return s.window;
	if (!ared_track_is_open(&track))
		ared_track_open(&track);
	field = ared_track_window(&track, &s, bytes);
	ared_track_show(&track, &s, field);
	return field;
}

static void syn(u32 seq, u8 scale, u32 payload)
{
	ared_track_syn(&track, &(struct ared_segment){
		.flags = ARED_SYN, .seq = seq, .window = 60000, .payload = payload },
		&(struct ared_options){ .mss = MSS, .scale = scale }, false);
}

/* The receiver opens, as a client does. */
static void handshake(u8 scale, u8 senders_scale, u32 kinds, u32 payload)
{
	track = (struct ared_track){};
	isn = unit_random() % 2 ? unit_random() : -unit_between(0, 100000);
	syn(7, scale, payload);
	ared_track_syn_ack(&track, &(struct ared_segment){
		.flags = ARED_SYN | ARED_ACK, .seq = isn, .ack = 8 + payload },
		&(struct ared_options){ .mss = MSS, .scale = senders_scale, .kinds = kinds }, true);
}

TEST(the_scale_is_the_receivers_and_needs_both_syns)
{
	handshake(7, 2, 0, 0);
	CHECK_EQ(pass(ack_of(0, 500), 2 * MSS), 23);
	handshake(7, ARED_NO_SCALE, 0, 0);
	CHECK_EQ(pass(ack_of(0, 50000), 2 * MSS), 2 * MSS);
}

TEST(signatures_mptcp_and_large_scales_are_left_alone)
{
	const u32 kinds[] = { ARED_OPTION(MD5), ARED_OPTION(AO), ARED_OPTION(MPTCP) };

	for (int i = 0; i < 3; i++) {
		handshake(7, 7, kinds[i], 0);
		CHECK_EQ(pass(ack_of(0, 500), MSS), 500);
	}
	handshake(ARED_SCALE_MOST + 1, 7, 0, 0);
	CHECK_EQ(pass(ack_of(0, 500), MSS), 500);
}

TEST(under_fast_open_the_syns_window_is_a_promise)
{
	handshake(0, 0, 0, 10);
	CHECK_EQ(pass(ack_of(0, 65000), MSS), 60000);
}

TEST(a_syn_acks_window_is_in_another_unit)
{
	struct ared_segment answer = { .flags = ARED_SYN | ARED_ACK, .ack = 8, .window = 60000 };
	const struct ared_options options = { .mss = MSS, .scale = 7 };

	track = (struct ared_track){};
	ared_track_syn(&track, &(struct ared_segment){ .seq = 7 }, &options, true);
	ared_track_syn_ack(&track, &answer, &options, false);
	CHECK_EQ(pass(answer, 512), 512);
	CHECK(track.shown != 512);
}

TEST(a_forged_syn_cannot_change_the_scale)
{
	for (u32 seq = 7; seq <= 8; seq++) {
		handshake(0, 0, 0, 0);
		pass(ack_of(0, 60000), 2 * MSS);
		syn(seq, 10, 0);
		send(0, MSS, 0);
		CHECK(pass(ack_of(MSS, 60000), 2 * MSS) >= 2 * MSS);
	}
}

TEST(a_duplicate_keeps_its_window_and_an_update_does_not)
{
	handshake(7, 7, 0, 0);
	pass(ack_of(0, 500), 8 * MSS);
	send(0, 4 * MSS, 0);
	CHECK_EQ(pass(ack_of(MSS, 500), 8 * MSS), 92);
	CHECK_EQ(pass(ack_of(MSS, 500), 20 * MSS), 92);
	CHECK_EQ(pass(ack_of(MSS, 510), 8 * MSS), 93);
}

TEST(a_closed_window_opens_whatever_was_forged)
{
	handshake(0, 0, 0, 0);
	pass(ack_of(0, 60000), MSS);
	send(0, MSS, 0);
	send(MSS, 1, 0);
	CHECK_EQ(pass(ack_of(MSS, 60000), 0), 0);
	CHECK_EQ(pass(ack_of(MSS, 60000), MSS), MSS);
}

TEST(data_that_went_another_way_keeps_its_promise)
{
	handshake(0, 0, 0, 0);
	pass(ack_of(0, 60000), 2 * MSS);
	CHECK_EQ(pass(ack_of(MSS, 60000), MSS), 60000);
	CHECK(send(MSS, 10 * MSS, 0));
	CHECK_EQ(pass(ack_of(2 * MSS, 60000), MSS), 60000 - MSS);
}

TEST(a_sender_beyond_the_edge_is_given_up_but_not_a_probe)
{
	handshake(0, 0, 0, 0);
	pass(ack_of(0, 60000), MSS);
	CHECK(send(0, MSS + 1, 0));
	CHECK(!send(2 * ARED_PLAUSIBLE, MSS, 0) && ared_track_is_open(&track));
	CHECK(!send(MSS, 2, 0));
	CHECK_EQ(track.state, ARED_TRACK_IGNORING);
}

TEST(a_short_write_is_told_from_a_full_window)
{
	handshake(0, 0, 0, 0);
	pass(ack_of(0, 60000), 2 * MSS + 100);
	send(0, 100, ARED_PSH);
	CHECK(track.drained);
	send(100, MSS - 12, ARED_PSH);
	CHECK(!track.drained);
	send(MSS + 88, MSS - 88, 0);
	send(2 * MSS, 100, ARED_PSH);
	CHECK(!track.drained);
}

TEST(a_window_is_only_lowered_and_its_edge_never_retreats)
{
	for (int round = 0; round < 200; round++) {
		u32 scale = unit_between(0, ARED_SCALE_MOST), acked = 0, sent = 0, edge = 0;
		u16 offered = unit_between(100, U16_MAX);

		handshake(scale, 0, 0, 0);
		for (int i = 0; i < 300; i++) {
			u32 field = pass(ack_of(acked, offered), unit_any_size(0, U32_MAX)), len;

			CHECK(field <= offered && acked + (field << scale) >= edge);
			edge = acked + (field << scale);
			len = unit_any_size(0, min(edge - sent, 60000U));
			CHECK(send(sent, len, 0) || !len);
			sent += len;
			acked += unit_any_size(0, sent - acked);
		}
	}
}
