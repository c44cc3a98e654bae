// SPDX-License-Identifier: GPL-2.0
/* Packet sockets, which send into a device or watch what leaves it. */
#include <err.h>
#include <arpa/inet.h>
#include <net/if.h>
#include <linux/if_packet.h>

#include "frames.h"

void set_option(int fd, int level, int name, int value)
{
	if (setsockopt(fd, level, name, &value, sizeof(value)))
		err(2, "socket option %d", name);
}

/* With a @protocol of 0 it only sends. */
int open_device(const char *name, int protocol)
{
	struct sockaddr_ll at = { .sll_family = AF_PACKET, .sll_protocol = htons(protocol),
				  .sll_ifindex = if_nametoindex(name) };
	int fd = socket(AF_PACKET, SOCK_RAW, 0);

	if (fd < 0 || !at.sll_ifindex || bind(fd, (void *)&at, sizeof(at)))
		err(2, "%s", name);
	set_option(fd, SOL_SOCKET, protocol ? SO_RCVBUFFORCE : SO_SNDBUFFORCE, 64 << 20);
	if (!protocol)
		set_option(fd, SOL_PACKET, PACKET_VNET_HDR, 1);
	return fd;
}

/* A drop is reported as an error, and so is a link that is down. */
void send_frame(int fd, const struct frame *f, int len)
{
	send(fd, f, sizeof(f->vnet) + len, MSG_DONTWAIT);
}
