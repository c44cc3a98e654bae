// SPDX-License-Identifier: GPL-2.0
/* Loading and unloading. */
#include <linux/ared.h>
#include <linux/module.h>
#include <net/rtnetlink.h>

#include "classify/tables.h"
#include "conn/taps.h"
#include "ctl/genl.h"
#include "ingress/link.h"
#include "mq.h"
#include "qdisc.h"

static int __init ared_module_init(void)
{
	int err = ared_memory_init();

	if (err)
		return err;
	ared_headers_init();
	err = genl_register_family(&ared_genl_family);
	if (err)
		goto no_family;
	err = ared_link_register();
	if (err)
		goto no_link;
	err = ared_taps_register();
	if (err)
		goto no_taps;
	err = register_qdisc(&ared_qdisc_ops);
	if (err)
		goto no_qdisc;
	err = register_qdisc(&ared_mq_ops);
	if (!err)
		return 0;

	unregister_qdisc(&ared_qdisc_ops);
no_qdisc:
	ared_taps_unregister();
no_taps:
	ared_link_unregister();
no_link:
	genl_unregister_family(&ared_genl_family);
no_family:
	ared_memory_exit();
	return err;
}

static void __exit ared_module_exit(void)
{
	unregister_qdisc(&ared_mq_ops);
	unregister_qdisc(&ared_qdisc_ops);
	ared_taps_unregister();
	ared_link_unregister();
	genl_unregister_family(&ared_genl_family);
	ared_memory_exit();
}

module_init(ared_module_init);
module_exit(ared_module_exit);

MODULE_ALIAS_NET_SCH("ared");
MODULE_ALIAS_RTNL_LINK(ARED_LINK_KIND);
MODULE_ALIAS_GENL_FAMILY(ARED_GENL_NAME);
MODULE_DESCRIPTION("Adaptive RED queueing discipline with ECN");
MODULE_LICENSE("GPL");
MODULE_VERSION(ARED_VERSION);
