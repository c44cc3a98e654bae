/* SPDX-License-Identifier: GPL-2.0 */
/* The parts that sch_ared registers with the kernel. */
#ifndef _ARED_MODULE_H
#define _ARED_MODULE_H

#include <net/genetlink.h>
#include <net/sch_generic.h>

extern struct Qdisc_ops ared_qdisc_ops, ared_mq_ops;
extern struct genl_family ared_genl_family;

#if defined(CONFIG_NETFILTER_INGRESS) && defined(CONFIG_NET_CLS_ACT)
int ared_link_register(void);
void ared_link_unregister(void);
#else
static inline int ared_link_register(void)
{
	return 0;
}

static inline void ared_link_unregister(void)
{
}
#endif

#endif /* _ARED_MODULE_H */
