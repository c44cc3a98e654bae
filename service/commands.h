/* SPDX-License-Identifier: GPL-2.0 */
/* Each returns the exit status. */
#ifndef SERVICE_COMMANDS_H
#define SERVICE_COMMANDS_H

#include "device.h"

enum status {
	STATUS_DONE,
	STATUS_FAILED,
	STATUS_USAGE,
	/* In the file. Only under systemd, which knows it as "not configured", and gives up. */
	STATUS_MISTAKE = 6,
};

enum status do_check(const struct device *dev);
enum status do_start(const struct device *dev);
enum status do_reload(const struct device *dev);
enum status do_stop(const struct device *dev);
enum status do_follow(const struct device *dev);
enum status do_measure(const struct device *dev);

#endif
