// SPDX-License-Identifier: GPL-2.0
#include <string.h>
#include <arpa/inet.h>
#include <net/if_arp.h>
#include <linux/if_ether.h>
#include <linux/if_packet.h>

#include "ring.h"

static struct tpacket2_hdr *frame_at(const struct ring *ring, u32 index)
{
	return (void *)(ring->memory + (ring->head + index) % RING_FRAMES * RING_FRAME_SIZE);
}

static const struct sockaddr_ll *address_of(const struct tpacket2_hdr *frame)
{
	return (const void *)((const u8 *)frame + TPACKET_ALIGN(sizeof(*frame)));
}

/* On Ethernet, the kernel's idea of the network header may lie before tags or after them. */
bool ring_peek(const struct ring *ring, u32 index, struct sample *sample)
{
	const struct tpacket2_hdr *frame = frame_at(ring, index);
	const struct sockaddr_ll *address = address_of(frame);
	const u8 *bytes;
	bool ethernet;
	u32 header;

	if (index >= RING_FRAMES ||
	    !(__atomic_load_n(&frame->tp_status, __ATOMIC_ACQUIRE) & TP_STATUS_USER))
		return false;
	ethernet = address->sll_hatype == ARPHRD_ETHER && frame->tp_snaplen >= ETH_HLEN;
	header = ethernet ? ETH_HLEN : min_t(u32, frame->tp_net - frame->tp_mac, frame->tp_snaplen);
	bytes = (const u8 *)frame + frame->tp_mac + header;
	*sample = (struct sample){
		.capture = {
			.bytes = bytes,
			.size = frame->tp_snaplen - header,
			.len = frame->tp_len - header,
			.ethertype = ethernet ? bytes[-2] << 8 | bytes[-1] :
						ntohs(address->sll_protocol),
			.tag = frame->tp_status & TP_STATUS_VLAN_VALID ? frame->tp_vlan_tci : 0,
			.outgoing = address->sll_pkttype == PACKET_OUTGOING,
		},
		.time = (s64)frame->tp_sec * USEC_PER_SEC + frame->tp_nsec / NSEC_PER_USEC,
	};
	return true;
}

void ring_release(struct ring *ring, u32 count, struct sample_counts *taken)
{
	for (u32 i = 0; i < count; i++) {
		struct tpacket2_hdr *frame = frame_at(ring, i);
		bool outgoing = address_of(frame)->sll_pkttype == PACKET_OUTGOING;

		taken->of[outgoing ? UPLOAD : DOWNLOAD][frame->tp_len > SMALL_PACKET]++;
		memset((u8 *)frame + frame->tp_mac, 0, frame->tp_snaplen);
		__atomic_store_n(&frame->tp_status, TP_STATUS_KERNEL, __ATOMIC_RELEASE);
	}
	ring->head = (ring->head + count) % RING_FRAMES;
}
