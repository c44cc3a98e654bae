/* SPDX-License-Identifier: GPL-2.0 */
/* The settings, from and to netlink. */
#ifndef _ARED_CTL_NETLINK_H
#define _ARED_CTL_NETLINK_H

#include "state.h"

int ared_parse(struct nlattr *opt, struct ared_request *request, struct netlink_ext_ack *extack);
int ared_parse_lease(const struct nlattr *opt, u64 *rate, struct ared_lease *lease,
		     struct netlink_ext_ack *extack);
int ared_dump(struct Qdisc *sch, struct sk_buff *skb);

#endif /* _ARED_CTL_NETLINK_H */
