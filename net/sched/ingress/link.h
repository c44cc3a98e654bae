/* SPDX-License-Identifier: GPL-2.0 */
/* The kind of device that holds a download's shaper. */
#ifndef _ARED_INGRESS_LINK_H
#define _ARED_INGRESS_LINK_H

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

#endif /* _ARED_INGRESS_LINK_H */
