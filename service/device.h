/* SPDX-License-Identifier: GPL-2.0 */
/* The names that go with the device on the command line. */
#ifndef SERVICE_DEVICE_H
#define SERVICE_DEVICE_H

#include <limits.h>
#include <stdbool.h>
#include <net/if.h>

struct device {
	char name[IF_NAMESIZE];
	char ifb[IF_NAMESIZE];	/* of the device that has the download's shaper */
	char config[PATH_MAX];
};

const char *config_dir(void);
/* @instance is the name as it is typed, or as systemd escapes it. */
bool name_device(struct device *dev, const char *instance);

#endif
