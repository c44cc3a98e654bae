// SPDX-License-Identifier: GPL-2.0
#include <arpa/inet.h>
#include <unistd.h>
#include <netinet/ip_icmp.h>
#include <sys/socket.h>
#include <linux/filter.h>
#include <linux/if_ether.h>
#include <linux/if_packet.h>

#include "sampler.h"

#define SNAP_LEN	(ETH_HLEN + PACKET_HEADERS)

/* Of each kind. The share is fitted so that between a third of this and all are taken. */
#define SAMPLES_PER_SEC	1500
#define COUNT_US	(200 * USEC_PER_MSEC)
#define ONE_IN_MAX	(1U << 16)
#define GLANCE_PER_SEC	20000

#define LOAD_WORD	(BPF_LD | BPF_W | BPF_ABS)
#define LOAD_BYTE	(BPF_LD | BPF_B | BPF_ABS)
#define SET_X		(BPF_LDX | BPF_W | BPF_IMM)
#define MASK_LEN	5

struct filter {
	struct sock_filter code[32];
	u16 len;
};

static void put(struct filter *f, u16 code, u32 k)
{
	f->code[f->len++] = (struct sock_filter)BPF_STMT(code, k);
}

/* Skips @yes instructions if the @test holds, and @no if not. */
static void put_if(struct filter *f, u16 test, u32 k, u8 yes, u8 no)
{
	f->code[f->len++] = (struct sock_filter)BPF_JUMP(BPF_JMP | test, k, yes, no);
}

/* The probes are few, and of no use without their answers, so all are taken. Whatever tags come
 * first, they end in the cookie. Only IPv4's routers may quote too little for that.
 */
static void take_probes(struct filter *f, u32 cookie)
{
	put(f, BPF_LD | BPF_W | BPF_LEN, 0);
	put_if(f, BPF_JGT, 2 * PROBE_BYTES, 11, 0);
	put(f, BPF_ALU | BPF_SUB, sizeof(cookie));
	put(f, BPF_MISC | BPF_TAX, 0);
	put(f, BPF_LD | BPF_W | BPF_IND, 0);
	put_if(f, BPF_JEQ, cookie, 6, 0);
	put(f, LOAD_WORD, SKF_AD_OFF + SKF_AD_PROTOCOL);
	put_if(f, BPF_JEQ, ETH_P_IP, 0, 5);
	put(f, LOAD_BYTE, SKF_NET_OFF + (int)offsetof(struct iphdr, protocol));
	put_if(f, BPF_JEQ, IPPROTO_ICMP, 0, 3);
	put(f, LOAD_BYTE, SKF_NET_OFF + (int)sizeof(struct iphdr));
	put_if(f, BPF_JEQ, ICMP_TIME_EXCEEDED, 0, 1);
	put(f, BPF_RET, SNAP_LEN);
}

/* Leaves in X the mask for a packet's size, and skips @rest instructions. */
static void mask_by_size(struct filter *f, const struct sampler *s, enum dir way, u32 rest)
{
	put(f, BPF_LD | BPF_W | BPF_LEN, 0);
	put(f, SET_X, s->kinds[way][0].one_in - 1);
	put_if(f, BPF_JGT, SMALL_PACKET, 0, 1);
	put(f, SET_X, s->kinds[way][1].one_in - 1);
	put(f, BPF_JMP | BPF_JA, rest);
}

static bool attach_filter(const struct sampler *s)
{
	struct filter f = {};
	struct sock_fprog program = { .filter = f.code };

	take_probes(&f, s->cookie);
	put(&f, LOAD_WORD, SKF_AD_OFF + SKF_AD_PKTTYPE);
	put_if(&f, BPF_JEQ, PACKET_OUTGOING, 0, MASK_LEN);
	mask_by_size(&f, s, UPLOAD, MASK_LEN);
	mask_by_size(&f, s, DOWNLOAD, 0);
	put(&f, LOAD_WORD, SKF_AD_OFF + SKF_AD_RANDOM);
	put_if(&f, BPF_JSET | BPF_X, 0, 1, 0);
	put(&f, BPF_RET, SNAP_LEN);
	put(&f, BPF_RET, 0);

	program.len = f.len;
	return !setsockopt(s->fd, SOL_SOCKET, SO_ATTACH_FILTER, &program, sizeof(program));
}

static bool add_ring(const struct sampler *s)
{
	const struct tpacket_req ring = { RING_SIZE / 4, 4, RING_FRAME_SIZE, RING_FRAMES };
	const int version = TPACKET_V2;

	return !setsockopt(s->fd, SOL_PACKET, PACKET_VERSION, &version, sizeof(version)) &&
	       !setsockopt(s->fd, SOL_PACKET, PACKET_RX_RING, &ring, sizeof(ring));
}

bool sampler_open(struct sampler *s, int device, u32 cookie)
{
	const struct sockaddr_ll address = {
		.sll_family = AF_PACKET,
		.sll_protocol = htons(ETH_P_ALL),
		.sll_ifindex = device,
	};
	int error;

	*s = (struct sampler){
		.fd = socket(AF_PACKET, SOCK_RAW | SOCK_CLOEXEC, 0),
		.cookie = cookie,
		.open = 1,
		.kinds = { { { 1, 0 }, { 1, 0 } }, { { 1, 0 }, { 1, 0 } } },
	};
	if (s->fd >= 0 && attach_filter(s) && add_ring(s) &&
	    !bind(s->fd, (const struct sockaddr *)&address, sizeof(address)))
		return true;
	error = errno;
	sampler_close(s);
	errno = error;
	return false;
}

void sampler_close(struct sampler *s)
{
	if (s->fd >= 0)
		close(s->fd);
	*s = (struct sampler){ .fd = -1 };
}

void sampler_forget_error(const struct sampler *s)
{
	int error;

	getsockopt(s->fd, SOL_SOCKET, SO_ERROR, &error, &(socklen_t){ sizeof(error) });
}

u64 sampler_total(const struct sample_counts *taken)
{
	u64 total = 0;

	for (enum dir way = UPLOAD; way < WAYS; way++)
		total += (u64)taken->of[way][0] + taken->of[way][1];
	return total;
}

bool sampler_takes_all(const struct sampler *s)
{
	for (enum dir way = UPLOAD; way < WAYS; way++)
		if (s->kinds[way][0].one_in > 1 || s->kinds[way][1].one_in > 1)
			return false;
	return !s->glances;
}

/* Returns whether @one_in has changed. */
static bool fit_share(u32 *one_in, u64 taken, u64 allowed)
{
	u32 old = *one_in;

	for (; taken > allowed && *one_in < ONE_IN_MAX; taken /= 2)
		*one_in *= 2;
	/* Few samples say little, so the way back is taken in steps. */
	if (3 * taken < allowed && *one_in == old)
		*one_in = max(old / (12 * taken < allowed ? 8 : 2), 1U);
	return *one_in != old;
}

static bool shut_outgoing(const struct sampler *s, int shut)
{
	return !setsockopt(s->fd, SOL_PACKET, PACKET_IGNORE_OUTGOING, &shut, sizeof(shut));
}

void sampler_end_glance(struct sampler *s, s64 now)
{
	if (!s->shut_at && shut_outgoing(s, true))
		s->shut_at = now;
}

double sampler_weight(const struct sampler *s, enum dir way, bool large)
{
	return s->kinds[way][large].one_in / (way == UPLOAD ? s->open : 1);
}

static void fit_glances(struct sampler *s, s64 span)
{
	s64 open = max_t(s64, span - s->shut_for, 1);
	u64 left = 0;

	for (int big = 0; big < 2; big++)
		left += (u64)s->kinds[UPLOAD][big].taken * s->kinds[UPLOAD][big].one_in;
	s->glances = left * USEC_PER_SEC > (u64)GLANCE_PER_SEC * open;
	s->open = (double)open / max(span, open);
	s->shut_for = 0;
}

void sampler_fit(struct sampler *s, const struct sample_counts *taken, s64 now)
{
	s64 span = now - s->counted_since;
	bool changed = false;

	for (enum dir way = UPLOAD; way < WAYS; way++)
		for (int big = 0; big < 2; big++)
			s->kinds[way][big].taken += taken->of[way][big];
	if (s->shut_at) {
		shut_outgoing(s, false);
		s->shut_for += now - s->shut_at;
		s->shut_at = 0;
	}
	if (span < COUNT_US && sampler_total(taken) < RING_FRAMES / 2)
		return;

	fit_glances(s, span);
	for (enum dir way = UPLOAD; way < WAYS; way++) {
		for (int big = 0; big < 2; big++) {
			changed |= fit_share(&s->kinds[way][big].one_in, s->kinds[way][big].taken,
					     SAMPLES_PER_SEC * span / USEC_PER_SEC + 1);
			s->kinds[way][big].taken = 0;
		}
	}
	s->counted_since = now;
	/* If this fails the old filter stays, and the ring still bounds the work. */
	if (changed)
		attach_filter(s);
}
