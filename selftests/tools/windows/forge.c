// SPDX-License-Identifier: GPL-2.0
/* Segments that only the router believes. */
#include "windows.h"

#include <stddef.h>

static uint16_t sum_of(const uint8_t *bytes, int len, uint32_t sum)
{
	for (int i = 0; i < len; i++)
		sum += bytes[i] << (i % 2 ? 0 : 8);
	while (sum >> 16)
		sum = (sum & 0xffff) + (sum >> 16);
	return sum;
}

static uint32_t nudged(uint32_t number)
{
	int most = 1 << rand() % 28;

	return htonl(ntohl(number) + rand() % (2 * most + 1) - most);
}

/* Each fault is one that a field's reader could trip over, or that a liar would choose. */
static void spoil(struct frame *f)
{
	static const uint8_t options[] = {
		TCPOPT_WINDOW, 3, 10, TCPOPT_NOP, TCPOPT_MAXSEG, 4, 0, 1
	};
	uint8_t *header = f->bytes + f->transport;
	struct tcphdr *tcp = &f->tcp;

	switch (rand() % 8) {
	case 0:
		tcp->seq = nudged(tcp->seq);
		break;
	case 1:
		tcp->ack_seq = nudged(tcp->ack_seq);
		break;
	case 2:
		tcp->window = htons(rand() % 3);
		break;
	case 3:
		tcp->th_flags = rand();
		break;
	case 4:
		tcp->th_flags = TH_SYN | (rand() % 2 ? TH_ACK : 0);
		memcpy(header + sizeof(*tcp), options, sizeof(options));
		break;
	case 5:
		tcp->doff = rand();
		break;
	case 6:
		header[sizeof(*tcp) + rand() % 12] = rand();
		break;
	default:
		f->len -= rand() % (f->len - f->transport);
	}
	memcpy(header, tcp, sizeof(*tcp));
}

/* For IPv4. The length is that of the bytes, and the router will forward them. */
static void seal(struct frame *f)
{
	uint8_t *header = f->bytes + ETH_HLEN, *check = f->bytes + f->transport + 16;
	int len = f->len - f->transport;
	uint16_t sum;
	struct iphdr ip;

	memcpy(&ip, header, sizeof(ip));
	ip.tot_len = htons(f->len - ETH_HLEN);
	ip.check = 0;
	ip.check = htons(~sum_of((void *)&ip, sizeof(ip), 0));
	memcpy(header, &ip, sizeof(ip));
	sum = sum_of(header + offsetof(struct iphdr, saddr), 8 + len, IPPROTO_TCP + len);
	if (sum == 0xffff)
		*check ^= 1;
}

int forge(char **args)
{
	int fd = open_device(args[0]), one_in = atoi(args[1]);
	long forged = 0;
	struct frame f;

	srand(atoi(getenv("ARED_SEED") ?: "1"));
	stop_at_signal();
	while (next_frame(fd, &f)) {
		if (!f.outgoing || f.transport != ETH_HLEN + sizeof(struct iphdr) ||
		    rand() % one_in)
			continue;
		do
			spoil(&f);
		while (rand() % 2);
		seal(&f);
		forged += send(fd, f.bytes, f.len, 0) > 0;
	}
	printf("{\"forged\":%ld}\n", forged);
	return 0;
}

/* To a station that is not there, so no stack sees it. */
static void send_made_up(int fd, uint32_t n, uint8_t flags)
{
	const uint32_t addresses[] = { htonl(0xc6120000 + n), htonl(0xc0000201) };
	const bool answer = flags == (TH_SYN | TH_ACK);
	struct {
		struct ethhdr eth;
		struct iphdr ip;
		struct tcphdr tcp;
		uint8_t data;
	} __attribute__((packed)) f = {
		.eth = { .h_dest = { 2, 9 }, .h_proto = htons(ETH_P_IP) },
		.ip = {
			.version = 4, .ihl = 5, .protocol = IPPROTO_TCP,
			.tot_len = htons(sizeof(f) - ETH_HLEN - !!(flags & TH_SYN)),
			.saddr = addresses[answer], .daddr = addresses[!answer],
		},
		.tcp = { .th_off = 5, .th_flags = flags, .th_ack = htonl(1), .th_win = 999 },
	};

	if (send(fd, &f, ETH_HLEN + ntohs(f.ip.tot_len), 0) < 0)
		err(1, "sending");
}

int fill(char **args)
{
	int opener = open_device(args[0]), answerer = *args[1] ? open_device(args[1]) : 0;

	for (int n = 0; n < atoi(args[2]); n++) {
		send_made_up(opener, n, TH_SYN);
		if (answerer)
			send_made_up(answerer, n, TH_SYN | TH_ACK);
	}
	return 0;
}

int midstream(char **args)
{
	int fd = open_device(args[0]);

	for (int n = 0; n < atoi(args[1]); n++)
		send_made_up(fd, n, TH_ACK);
	return 0;
}
