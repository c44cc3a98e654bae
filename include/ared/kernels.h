/* SPDX-License-Identifier: GPL-2.0 */
/* The kernels that ared knows. compat.mk and dkms.conf read these lines too. */
#ifndef _ARED_KERNELS_H
#define _ARED_KERNELS_H

/* 100 * major + minor. An older kernel is refused. A newer one builds with a
 * warning, since it may change what a callback means and still compile our code.
 */
#define ARED_OLDEST_KERNEL	515
#define ARED_NEWEST_KERNEL	703

/* Refused too: series or releases as uname -r begins, such as "8.1 8.2.3". */
#define ARED_BROKEN_KERNELS	""

#endif /* _ARED_KERNELS_H */
