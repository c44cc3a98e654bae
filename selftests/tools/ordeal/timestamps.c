// SPDX-License-Identifier: GPL-2.0
/* A peer refuses timestamps that go back, and they come from the pacing clock. */
#include "ordeal.h"

#include <netinet/tcp.h>

/* What one end of a connection has sent. */
struct side {
	u32 timestamp;
	u32 fin_end;
	bool fin_sent, fin_acked;
};

/* There the kernel has dropped the socket, and stamps its ACKs by the real clock. */
static bool may_be_in_time_wait(const struct side *own, const struct side *peer)
{
	return own->fin_acked && peer->fin_sent;
}

/* Takes each segment as it is sent. Returns by how much it went back, or 0. */
u32 timestamp_step_back(const struct tcphdr *tcp, int payload)
{
	static struct side sides[1 << 16][2];
	const u32 *option = (const u32 *)(tcp + 1);
	bool outward = tcp->dest == htons(PORT);
	struct side *pair = sides[outward ? tcp->source : tcp->dest];
	struct side *own = &pair[outward], *peer = &pair[!outward];

	if (tcp->fin) {
		own->fin_sent = true;
		own->fin_end = ntohl(tcp->seq) + payload + 1;
	}
	if (peer->fin_sent && tcp->ack && ntohl(tcp->ack_seq) == peer->fin_end)
		peer->fin_acked = true;

	if (tcp->doff < 8 || ntohl(option[0]) != TCPOPT_TSTAMP_HDR)
		return 0;
	if (!payload && !tcp->fin && may_be_in_time_wait(own, peer))
		return 0;
	if (own->timestamp && (s32)(ntohl(option[1]) - own->timestamp) < 0)
		return own->timestamp - ntohl(option[1]);
	own->timestamp = ntohl(option[1]);
	return 0;
}
