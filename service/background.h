/* SPDX-License-Identifier: GPL-2.0 */
/* The keeper that "start" and "reload" leave behind, where a rate is auto and nothing follows. */
#ifndef SERVICE_BACKGROUND_H
#define SERVICE_BACKGROUND_H

#include "device.h"

/* If the settings in force need one. The caller holds the state's lock. */
bool start_background(const struct device *dev);

#endif
