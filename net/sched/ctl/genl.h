/* SPDX-License-Identifier: GPL-2.0 */
/* The service's commands. */
#ifndef _ARED_CTL_GENL_H
#define _ARED_CTL_GENL_H

#include <net/genetlink.h>

extern struct genl_family ared_genl_family;

#endif /* _ARED_CTL_GENL_H */
