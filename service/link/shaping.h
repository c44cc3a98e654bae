/* SPDX-License-Identifier: GPL-2.0 */
/* Sets a device up, and takes it down. The download goes through an ifb:
 *
 *   DEV, egress:   ared
 *   DEV, ingress:  clsact --- filter ---> ifb-DEV, egress: ared
 *
 * Where the rate is spread over the transmit queues, each ared is an mq with one for each.
 *
 * The caller holds the state's lock, and has seen to it that no process steers the rates.
 */
#ifndef SERVICE_SHAPING_H
#define SERVICE_SHAPING_H

#include "kernel.h"
#include "config/plan.h"

/* Brings the device into line with the plan. While it is away, @link has no index. */
bool apply_plan(const struct device *dev, const struct plan *plan, const struct link *link);
bool take_down(const struct device *dev);
bool can_spread(const struct link *link);

/* The settings that were last put into force. Says nothing; free_settings() must follow. */
bool read_settings_in_force(const struct device *dev, struct settings *s);

#endif
