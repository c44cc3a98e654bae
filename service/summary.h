/* SPDX-License-Identifier: GPL-2.0 */
/* What "ared-setup check" prints. */
#ifndef SERVICE_SUMMARY_H
#define SERVICE_SUMMARY_H

#include "config/plan.h"
#include "device.h"

/* Each direction, and what a start would take away from the device. */
bool print_summary(const struct device *dev, const struct plan *plan);

#endif
