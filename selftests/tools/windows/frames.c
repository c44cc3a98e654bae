// SPDX-License-Identifier: GPL-2.0
/* A device's frames. */
#include "windows.h"

#include <errno.h>
#include <signal.h>
#include <stddef.h>
#include <net/if.h>
#include <linux/if_packet.h>

#define IPV6_HEADER	40

static volatile sig_atomic_t stopped;

static void stop(int signal)
{
	stopped = true;
}

void stop_at_signal(void)
{
	sigaction(SIGTERM, &(struct sigaction){ .sa_handler = stop }, NULL);
	puts("ready");
	fflush(stdout);
}

int open_device(const char *name)
{
	struct sockaddr_ll device = {
		.sll_family	= AF_PACKET,
		.sll_protocol	= htons(ETH_P_ALL),
		.sll_ifindex	= if_nametoindex(name),
	};
	const struct timeval second = { .tv_sec = 1 };
	int fd = socket(AF_PACKET, SOCK_RAW, 0), room = 1 << 26;

	if (fd < 0 || !device.sll_ifindex || bind(fd, (void *)&device, sizeof(device)) ||
	    setsockopt(fd, SOL_SOCKET, SO_RCVBUFFORCE, &room, sizeof(room)) ||
	    setsockopt(fd, SOL_SOCKET, SO_RCVTIMEO, &second, sizeof(second)))
		err(2, "device %s", name);
	return fd;
}

static int transport_of(const uint8_t *frame)
{
	const uint8_t *ip = frame + ETH_HLEN;
	int type = ip[-2] << 8 | ip[-1];

	if (type == ETH_P_IP && ip[offsetof(struct iphdr, protocol)] == IPPROTO_TCP)
		return ETH_HLEN + sizeof(struct iphdr);
	return type == ETH_P_IPV6 && ip[6] == IPPROTO_TCP ? ETH_HLEN + IPV6_HEADER : 0;
}

/* After the signal, it returns those that are left, and then false. */
bool next_frame(int fd, struct frame *f)
{
	for (;;) {
		struct sockaddr_ll from;
		int len = recvfrom(fd, f->bytes, FRAME_BYTES, MSG_TRUNC | MSG_DONTWAIT * stopped,
				   (void *)&from, &(socklen_t){ sizeof(from) });

		if (len < 0 && errno == EAGAIN && stopped)
			return false;
		f->transport = len < 0 ? 0 : transport_of(f->bytes);
		if (!f->transport || len < f->transport + (int)sizeof(f->tcp))
			continue;
		memcpy(&f->tcp, f->bytes + f->transport, sizeof(f->tcp));
		f->len = len < FRAME_BYTES ? len : FRAME_BYTES;
		f->payload = len - f->transport - 4 * f->tcp.doff;
		f->outgoing = from.sll_pkttype == PACKET_OUTGOING;
		return true;
	}
}
