// SPDX-License-Identifier: GPL-2.0
/* The network between the sockets: a tun device that loops back, and misbehaves. */
#include "trouble.h"

#include <fcntl.h>
#include <sched.h>
#include <unistd.h>
#include <net/if.h>
#include <netinet/ip.h>
#include <netinet/ip_icmp.h>
#include <netinet/tcp.h>
#include <sys/ioctl.h>
#include <linux/if_tun.h>

#define DELAY_US	5000
#define MTU		1500
#define NARROW_MTU	700
#define STRETCH_US	40000
#define FLAG_CWR	0x80
#define TH_ECN		0xc0

struct packet {
	struct packet *next;
	s64 due;
	int len;
	union {
		struct iphdr ip;
		u8 data[MTU];
	};
};

static struct packet *queue;
static int tun, mtu = MTU;

static void configure(unsigned long request, struct ifreq *ifr)
{
	int fd = socket(AF_INET, SOCK_DGRAM, 0);

	if (ioctl(fd, request, ifr))
		err(2, "setting up %s", ifr->ifr_name);
	close(fd);
}

static void set_address(unsigned long request, const char *address)
{
	struct sockaddr_in in = { .sin_family = AF_INET, .sin_addr.s_addr = inet_addr(address) };
	struct ifreq ifr = { .ifr_name = "path" };

	memcpy(&ifr.ifr_addr, &in, sizeof(in));
	configure(request, &ifr);
}

int path_open(void)
{
	struct ifreq ifr = { .ifr_name = "path", .ifr_flags = IFF_TUN | IFF_NO_PI };

	if (unshare(CLONE_NEWNET))
		err(2, "making a namespace");
	tun = open("/dev/net/tun", O_RDWR | O_NONBLOCK);
	if (tun < 0 || ioctl(tun, TUNSETIFF, &ifr))
		err(2, "making a tun device");
	set_address(SIOCSIFADDR, NEAR);
	set_address(SIOCSIFDSTADDR, FAR);
	configure(SIOCSIFTXQLEN, &(struct ifreq){ .ifr_name = "path", .ifr_qlen = 10000 });
	configure(SIOCSIFFLAGS, &(struct ifreq){ .ifr_name = "path", .ifr_flags = IFF_UP });
	return tun;
}

void path_resize(bool small)
{
	mtu = small ? NARROW_MTU : MTU;
}

static u16 checksum(const void *data, int len, u32 sum)
{
	const u8 *byte = data;

	for (int i = 0; i < len; i++)
		sum += i & 1 ? byte[i] : byte[i] << 8;
	return htons(~(sum % 0xffff));
}

static struct tcphdr *tcp_of(struct packet *p)
{
	return (void *)(&p->ip + 1);
}

static int payload_of(struct packet *p)
{
	return p->len - sizeof(p->ip) - tcp_of(p)->doff * 4;
}

static bool is_bare_ack(struct packet *p)
{
	return !payload_of(p) && !(tcp_of(p)->th_flags & (TH_SYN | TH_FIN | TH_RST));
}

static void send_later(struct packet *p, s64 due)
{
	struct packet *copy = malloc(sizeof(*copy)), **at = &queue;

	if (!copy)
		err(2, "queueing a packet");
	p->ip.check = 0;
	p->ip.check = checksum(&p->ip, sizeof(p->ip), 0);
	while (*at && (*at)->due <= due)
		at = &(*at)->next;
	*copy = *p;
	copy->due = due;
	copy->next = *at;
	*at = copy;
}

static void turn_round(struct iphdr *ip)
{
	u32 from = ip->saddr;

	ip->saddr = ip->daddr;
	ip->daddr = from;
}

static void report_too_big(const struct packet *p)
{
	struct packet answer = { .len = 56, .ip = p->ip };
	struct icmphdr *icmp = (void *)(&answer.ip + 1);

	turn_round(&answer.ip);
	answer.ip.protocol = IPPROTO_ICMP;
	answer.ip.tot_len = htons(answer.len);
	*icmp = (struct icmphdr){ .type = ICMP_DEST_UNREACH, .code = ICMP_FRAG_NEEDED,
				  .un.frag.mtu = htons(mtu) };
	memcpy(answer.data + 28, p->data, 28);
	icmp->checksum = checksum(icmp, 36, 0);
	send_later(&answer, now + DELAY_US);
}

static void strip_ecn(struct packet *p)
{
	struct tcphdr *tcp = tcp_of(p);
	u32 sum = ntohs(tcp->check) + (tcp->th_flags & TH_ECN);

	p->ip.tos = 0;
	tcp->th_flags &= ~TH_ECN;
	tcp->check = htons(sum + (sum >> 16));
}

/* Of the ACKs that wait, only a flow's newest is delivered. */
static void stretch(struct packet *p)
{
	for (struct packet *old = queue; old; old = old->next) {
		if (old->due > now + DELAY_US && old->ip.protocol == IPPROTO_TCP &&
		    is_bare_ack(old) && !memcmp(tcp_of(old), tcp_of(p), 2 * sizeof(u16))) {
			old->len = 0;
			old->ip.protocol = 0;
			send_later(p, old->due);
			return;
		}
	}
	send_later(p, now + STRETCH_US);
}

static void forward(struct packet *p)
{
	u32 back = timestamp_step_back(tcp_of(p), payload_of(p));
	bool ack = is_bare_ack(p);

	if (back)
		errx(1, "a timestamp went back by %u ms", back);
	/* Only a SYN-ACK that agrees to it has CWR. */
	if (tcp_of(p)->syn && tcp_of(p)->ack && tcp_of(p)->th_flags & FLAG_CWR)
		inflict_always(ACCURATE_ECN);
	if (inflict(BLACKOUT, 100) || (ack ? inflict(ACK_LOSS, 40) : inflict(LOSS, 6)))
		return;
	if (p->len > mtu && inflict(SMALL_MTU, 100)) {
		report_too_big(p);
		return;
	}

	turn_round(&p->ip);
	if (p->ip.tos & IPTOS_ECN_MASK && (inflict(MARK_ALL, 100) || inflict(MARK, 40)))
		p->ip.tos |= IPTOS_ECN_CE;
	if (inflict(STRIP_ECN, 100))
		strip_ecn(p);
	if (inflict(DUPLICATE, 20))
		send_later(p, now + DELAY_US + rand() % DELAY_US);
	if (ack && inflict(STRETCH, 100))
		stretch(p);
	else if (inflict(REORDER, 20))
		send_later(p, now + DELAY_US + rand() % (3 * DELAY_US));
	else
		send_later(p, now + DELAY_US);
}

/* Takes in what the sockets have sent. */
void path_take(void)
{
	struct packet p;

	while ((p.len = read(tun, p.data, sizeof(p.data))) > 0)
		if (p.ip.version == 4 && p.ip.protocol == IPPROTO_TCP)
			forward(&p);
}

/* Hands over what is due, and returns when more will be. */
s64 path_deliver(void)
{
	while (queue && queue->due <= now) {
		struct packet *p = queue;

		if (p->len && write(tun, p->data, p->len) < 0 &&
		    errno != ENOBUFS && errno != ENOMEM)
			err(2, "delivering a packet");
		queue = p->next;
		free(p);
	}
	return queue ? queue->due : NEVER;
}
