/* SPDX-License-Identifier: GPL-2.0 */
/* What is started, as files under /run/ared:
 *
 *   DEV/conf    the settings in force, so that a later mistake cannot spoil the device's return
 *   DEV/index   of the device that is set up, which may have been renamed since
 *   DEV/hook    is there if the clsact qdisc is ours
 *   DEV:ROLE    see keeper.h; no device has a colon in its name
 */
#ifndef SERVICE_STATE_H
#define SERVICE_STATE_H

#include <stddef.h>

#include "device.h"

#define STATE_DIR	""
#define STATE_CONF	"/conf"
#define STATE_INDEX	"/index"
#define STATE_HOOK	"/hook"

/* Every change is made under this lock. Without @wait, it fails in silence if it is held. */
bool lock_state(bool wait);
void unlock_state(void);

/* Holds until the next call of any of these. */
const char *state_path(const struct device *dev, const char *part);
bool has_state(const struct device *dev, const char *part);
bool write_state(const struct device *dev, const char *part, const void *bytes, size_t size);
/* A folder goes only if it is empty. */
void remove_state(const struct device *dev, const char *part);
void remove_all_state(const struct device *dev);

/* 0 for none. */
int known_index(const struct device *dev);
bool write_index(const struct device *dev, int index);

#endif
