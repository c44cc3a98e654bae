// SPDX-License-Identifier: GPL-2.0
#include <unistd.h>
#include <netinet/icmp6.h>
#include <netinet/in.h>
#include <netinet/ip_icmp.h>
#include <linux/filter.h>

#include "probe.h"

bool probe_open(struct probe *p, int device, const struct sockaddr_storage *address, u16 id)
{
	struct sock_filter nothing = BPF_STMT(BPF_RET | BPF_K, 0);
	const struct sock_fprog deaf = { 1, &nothing };
	int family = address->ss_family, error;

	*p = (struct probe){ .fd = -1, .address = *address, .id = id };
	if (family == AF_UNSPEC)
		return true;
	p->fd = socket(family, SOCK_RAW | SOCK_CLOEXEC | SOCK_NONBLOCK,
		       family == AF_INET ? IPPROTO_ICMP : IPPROTO_ICMPV6);
	if (p->fd >= 0 && !setsockopt(p->fd, SOL_SOCKET, SO_ATTACH_FILTER, &deaf, sizeof(deaf)) &&
	    !setsockopt(p->fd, SOL_SOCKET, SO_BINDTOIFINDEX, &device, sizeof(device)))
		return true;
	error = errno;
	probe_close(p);
	errno = error;
	return false;
}

/* One that cannot be sent is as one that is lost: the rate is held, and is shown to be. */
void probe_send(struct probe *p)
{
	bool ipv4 = p->address.ss_family == AF_INET;
	u16 first = (ipv4 ? ICMP_ECHO : ICMP6_ECHO_REQUEST) << 8;
	u32 sum = first + p->id + ++p->number;
	u16 words[4];

	sum = (sum & U16_MAX) + (sum >> 16);
	words[0] = htons(first);
	/* The kernel fills in ICMPv6's. */
	words[1] = ipv4 ? htons(~(sum + (sum >> 16))) : 0;
	words[2] = htons(p->id);
	words[3] = htons(p->number);
	sendto(p->fd, words, sizeof(words), 0, (const struct sockaddr *)&p->address,
	       sizeof(p->address));
}

void probe_close(struct probe *p)
{
	if (p->fd >= 0)
		close(p->fd);
	p->fd = -1;
}
