/* SPDX-License-Identifier: GPL-2.0 */
/* What is started, in a folder for each device under /run/ared. Whoever holds the folder's lock
 * owns the device, and alone changes it.
 *
 *   conf      the settings in force, so that a later mistake cannot spoil the device's return
 *   index     of the device that is set up, which may have been renamed since
 *   control   the owner's socket, if it is a daemon
 *   follower  is there from when "follow" has started until it is ended, but not by a crash
 */
#ifndef SERVICE_STATE_H
#define SERVICE_STATE_H

#include <stdbool.h>
#include <stddef.h>

#define STATE_DIR	""
#define STATE_CONF	"conf"
#define STATE_INDEX	"index"
#define STATE_CONTROL	"control"
#define STATE_FOLLOWER	"follower"

/* All take a device's name. The path holds until the next call of any. */
const char *state_path(const char *name, const char *part);
bool has_state(const char *name, const char *part);

/* Makes the folder if need be, and returns a descriptor; or says why not, and returns -1. */
int open_state(const char *name);
/* Never waits, and says nothing. It holds until the descriptor is closed. */
bool lock_state(int folder);

/* The owner has all this in memory too, so a failure is only a warning. */
void write_state(const char *name, const char *part, const void *bytes, size_t size);
void remove_state(const char *name, const char *part);
/* With the folder, which ends the ownership. */
void remove_all_state(const char *name);

/* 0 for none. */
int known_index(const char *name);
void write_index(const char *name, int index);

#endif
