// SPDX-License-Identifier: GPL-2.0
/* What a sender would make of its receiver's segments. Connections are told by their ports. */
#include "windows.h"

/* A window with less room is as good as closed. */
#define LEAST_SEGMENT	256

static struct connection {
	uint32_t ack, edge;
	uint16_t window;
	uint8_t scale;
	bool acknowledges;
} connections[1 << 16];

static long segments, retreats, duplicates, closed, window_sum;

static uint8_t scale_of(const struct frame *f)
{
	const uint8_t *option = f->bytes + f->transport + sizeof(f->tcp);
	const uint8_t *end = f->bytes + f->transport + 4 * f->tcp.doff;

	for (; option < end && *option; option += *option == TCPOPT_NOP ? 1 : option[1])
		if (*option == TCPOPT_WINDOW)
			return option[2];
	return 0;
}

static void judge(const struct frame *f)
{
	const struct tcphdr *tcp = &f->tcp;
	struct connection *c = &connections[tcp->source ^ tcp->dest];
	uint32_t ack = ntohl(tcp->ack_seq), window = ntohs(tcp->window);
	uint32_t edge = ack + (tcp->syn ? window : window << c->scale);

	if (tcp->syn)
		*c = (struct connection){ .scale = scale_of(f) };
	if (!tcp->ack || tcp->rst)
		return;
	segments++;
	window_sum += window;
	closed += edge - ack < LEAST_SEGMENT;
	if (c->acknowledges) {
		retreats += (int32_t)(edge - c->edge) < 0;
		duplicates += ack == c->ack && window == c->window && !f->payload && !tcp->fin;
	}
	*c = (struct connection){ ack, edge, window, c->scale, true };
}

int watch(char **args)
{
	bool outgoing = !strcmp(args[1], "out");
	int fd = open_device(args[0]);
	struct frame f;

	stop_at_signal();
	while (next_frame(fd, &f))
		if (f.outgoing == outgoing)
			judge(&f);
	printf("{\"segments\":%ld,\"retreats\":%ld,\"duplicates\":%ld,", segments, retreats,
	       duplicates);
	printf("\"closed\":%ld,\"sum\":%ld}\n", closed, window_sum);
	return 0;
}
