// SPDX-License-Identifier: GPL-2.0
/* ordeal's watch on timestamps, through closes too rare to bring about at will. */
#include "../tools/ordeal/timestamps.c"
#include "unit.h"

enum who { CLIENT, SERVER };

static u16 client_port;

static u32 sends(enum who who, bool fin, u32 seq, int payload, u32 ack, u32 timestamp)
{
	struct {
		struct tcphdr tcp;
		u32 options[3];
	} segment = { .options = { htonl(TCPOPT_TSTAMP_HDR), htonl(timestamp) } };

	segment.tcp.source = who == CLIENT ? client_port : htons(PORT);
	segment.tcp.dest = who == CLIENT ? htons(PORT) : client_port;
	segment.tcp.seq = htonl(seq);
	segment.tcp.ack_seq = htonl(ack);
	segment.tcp.doff = sizeof(segment) / 4;
	segment.tcp.ack = 1;
	segment.tcp.fin = fin;
	return timestamp_step_back(&segment.tcp, payload);
}

/* A new connection, whose client has sent 100 bytes and its FIN, dated 500. */
static void client_closes(void)
{
	client_port++;
	CHECK_EQ(sends(CLIENT, true, 0, 100, 0, 500), 0);
}

TEST(an_ack_from_time_wait_may_go_back)
{
	client_closes();
	CHECK_EQ(sends(SERVER, true, 0, 0, 101, 10), 0);
	CHECK_EQ(sends(CLIENT, false, 101, 0, 1, 600), 0);
	CHECK_EQ(sends(CLIENT, false, 101, 0, 1, 480), 0);
}

TEST(not_while_the_peer_still_sends)
{
	client_closes();
	CHECK_EQ(sends(SERVER, false, 0, 50, 101, 10), 0);
	CHECK_EQ(sends(CLIENT, false, 101, 0, 50, 480), 20);
}

TEST(not_before_the_fin_is_acknowledged)
{
	client_closes();
	CHECK_EQ(sends(SERVER, true, 0, 0, 100, 10), 0);
	CHECK_EQ(sends(CLIENT, false, 101, 0, 1, 480), 20);
}

TEST(a_retransmission_never_may)
{
	client_closes();
	CHECK_EQ(sends(SERVER, true, 0, 0, 101, 10), 0);
	CHECK_EQ(sends(CLIENT, true, 0, 100, 1, 480), 20);
}
