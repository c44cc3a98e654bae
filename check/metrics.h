/* SPDX-License-Identifier: GPL-2.0 */
#ifndef CHECK_METRICS_H
#define CHECK_METRICS_H

/* Of both directions of one device, or of all if ifindex is 0. */
void print_metrics(int ifindex);

#endif
