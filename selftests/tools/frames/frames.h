/* SPDX-License-Identifier: GPL-2.0 */
#ifndef FRAMES_H
#define FRAMES_H

#include <linux/virtio_net.h>

#include <ared/fixed.h>

#define FRAME_MAX	65000
/* The last byte of the source address tells a frame's kind. */
#define KIND_AT		11

/* What a queue that picks every packet should do. */
enum fate {
	DROPPED,
	MARKED,
	SPARED,
	UNHARMED,	/* any of those */
};

struct kind {
	const char *name;
	const char *layers;	/* see frame_build() */
	enum fate fate;
	int len;		/* 0: a small frame */
	int linear;		/* bytes in the skb's head; 0: all */
	int gso_size;
};

struct frame {
	struct virtio_net_hdr vnet;
	u8 data[FRAME_MAX];
	int len;
	int ip;			/* where the outermost IP header is, or 0 */
	int tunnel;		/* where a tunnel's UDP header is, or 0 */
	int ip6;		/* where the innermost IPv6 header is, or 0 */
	int ports;		/* where the last header is */
	int payload;
};

extern const struct kind kinds[];
extern const int kind_count;

/* kinds.c */
int find_kind(const char *name);
void put16(u8 *at, u16 value);
void frame_build(struct frame *f, int kind, int len);
void frame_end_packet(struct frame *f, int end);
void frame_to_group(struct frame *f);
void frame_address(struct frame *f, u16 src, u16 dst, int tos);
void frame_mark(struct frame *f);

/* device.c */
void set_option(int fd, int level, int name, int value);
int open_device(const char *name, int protocol);
void send_frame(int fd, const struct frame *f, int len);

/* streams.c */
int run_streams(const char *dev, double seconds, char **specs, int n);

#endif
