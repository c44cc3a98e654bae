# SPDX-License-Identifier: GPL-2.0
# Finds out what the kernel offers, for compat.h. Stable series and
# distributions backport, so this asks the headers and not the version number.

ared-comma := ,

# $(call ared-probe,MACRO,HEADER,TEXT) defines MACRO if HEADER holds TEXT.
ared-probe = $(shell grep -qsF '$(3)' $(srctree)/include/$(2) && echo -D$(1))

ared-features := \
	$(call ared-probe,ARED_HAVE_SND_CWND,net/tcp.h,tcp_snd_cwnd_set) \
	$(call ared-probe,ARED_HAVE_CONG_CONTROL_ACK,net/tcp.h,int flag$(ared-comma) const struct rate_sample) \
	$(call ared-probe,ARED_HAVE_TX_START_OP,net/tcp.h,cwnd_event_tx_start) \
	$(call ared-probe,ARED_HAVE_RTO_MAX,net/inet_connection_sock.h,icsk_rto_max) \
	$(call ared-probe,ARED_HAVE_ECN_MODES,net/tcp.h,tcp_ecn_mode_any) \
	$(call ared-probe,ARED_HAVE_GSO_H,net/gso.h,skb_gso_segment) \
	$(call ared-probe,ARED_HAVE_PKT_SEGS,net/sch_generic.h,pkt_segs) \
	$(call ared-probe,ARED_HAVE_SKB_QDISC_REASONS,net/dropreason-core.h,QDISC_CONGESTED) \
	$(call ared-probe,ARED_HAVE_QDISC_REASONS,net/dropreason-qdisc.h,QDISC_DROP_CONGESTED)

subdir-ccflags-y += $(ared-features)
