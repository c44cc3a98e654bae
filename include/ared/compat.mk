# SPDX-License-Identifier: GPL-2.0
# Holds the kernel against kernels.h, and finds out what it offers, for compat.h.
# Stable series and distributions backport, so the probes ask the headers and not
# the version number.

ared-comma := ,
ared-paren := (

# $(call ared-known,OLDEST) is ARED_OLDEST_KERNEL, and so on.
ared-known = $(shell sed -n 's/"//g; s/^.define ARED_$(1)_KERNELS*\t//p' $(src)/include/ared/kernels.h)
ared-series = $(shell echo $$(($(1) / 100)).$$(($(1) % 100)))
ared-below = $(shell [ $(1) -lt $(2) ] && echo y)
ared-kernel := $(shell echo $$(($(VERSION) * 100 + $(PATCHLEVEL))))

# Kbuild reads this file for cleaning and for modpost too.
ifeq ($(notdir $(firstword $(MAKEFILE_LIST))),Makefile.build)
ifneq ($(call ared-below,$(ared-kernel),$(call ared-known,OLDEST)),)
$(error ared needs Linux $(call ared-series,$(call ared-known,OLDEST)) or later, not $(KERNELRELEASE))
else ifneq ($(filter $(foreach k,$(call ared-known,BROKEN),$k $k.% $k-% $k+%),$(KERNELRELEASE)),)
$(error ared is known not to work on Linux $(KERNELRELEASE): look for a newer ared)
else ifneq ($(call ared-below,$(call ared-known,NEWEST),$(ared-kernel)),)
$(warning warning: ared is tested up to Linux $(call ared-series,$(call ared-known,NEWEST)), \
	and $(KERNELRELEASE) is newer)
endif
endif

# $(call ared-probe,MACRO,HEADER,TEXT) defines MACRO if HEADER holds TEXT.
ared-probe = $(shell grep -qsF '$(3)' $(srctree)/include/$(2) && echo -D$(1))

ared-features := \
	$(call ared-probe,ARED_HAVE_SND_CWND,net/tcp.h,tcp_snd_cwnd_set) \
	$(call ared-probe,ARED_HAVE_CONG_CONTROL_ACK,net/tcp.h,int flag$(ared-comma) const struct rate_sample) \
	$(call ared-probe,ARED_HAVE_TX_START_OP,net/tcp.h,cwnd_event_tx_start) \
	$(call ared-probe,ARED_HAVE_TSO_SEGS_OP,net/tcp.h,*tso_segs) \
	$(call ared-probe,ARED_HAVE_RTO_MAX,net/inet_connection_sock.h,icsk_rto_max) \
	$(call ared-probe,ARED_HAVE_ECN_MODES,net/tcp.h,tcp_ecn_mode_any) \
	$(call ared-probe,ARED_HAVE_HRTIMER_SETUP,linux/hrtimer.h,hrtimer_setup) \
	$(call ared-probe,ARED_HAVE_GSO_H,net/gso.h,skb_gso_segment) \
	$(call ared-probe,ARED_HAVE_PKT_SEGS,net/sch_generic.h,pkt_segs) \
	$(call ared-probe,ARED_HAVE_CLASSIFY_QDISC,net/pkt_cls.h,tcf_classify_qdisc) \
	$(call ared-probe,ARED_HAVE_QLEN_INC,net/sch_generic.h,qdisc_qlen_inc) \
	$(call ared-probe,ARED_HAVE_QLEN_LOCKLESS,net/sch_generic.h,qdisc_qlen_lockless) \
	$(call ared-probe,ARED_HAVE_BACKLOG_ADD,net/sch_generic.h,qstats_backlog_add) \
	$(call ared-probe,ARED_HAVE_BSTATS_SYNC,net/gen_stats.h,gnet_stats_add_basic) \
	$(call ared-probe,ARED_HAVE_NEWLINK_PARAMS,net/rtnetlink.h,rtnl_newlink_params) \
	$(call ared-probe,ARED_HAVE_FORWARD_PATH_CTX,linux/netdevice.h,int dev_fill_forward_path$(ared-paren)struct) \
	$(call ared-probe,ARED_HAVE_FORWARD_PATH_RELEASE,linux/netdevice.h,dev_fill_forward_path_release) \
	$(call ared-probe,ARED_HAVE_SKB_QDISC_REASONS,net/dropreason-core.h,QDISC_CONGESTED) \
	$(call ared-probe,ARED_HAVE_QDISC_REASONS,net/dropreason-qdisc.h,QDISC_DROP_CONGESTED)

subdir-ccflags-y += $(ared-features)
