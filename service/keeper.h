/* SPDX-License-Identifier: GPL-2.0 */
/* A device's keeper is the process that stays with it: "follow", or the one that "start" leaves
 * in the background for an auto rate. It holds a lock on a file, so the kernel knows whether it
 * lives, and by which id. All of these but set_steering() need the state's lock.
 */
#ifndef SERVICE_KEEPER_H
#define SERVICE_KEEPER_H

#include <signal.h>

#include "device.h"

#define FOLLOWER	":follower"
#define BACKGROUND	":background"

/* Has a follower stop steering the rates, and read the settings in force anew. */
#define SIGNAL_CHANGE	SIGUSR1

/* In the keeper. */
bool become_keeper(const struct device *dev, const char *role);
/* A lease that came after a change would undo it, so changes wait until this is false. */
void set_steering(bool steering);

/* In others. */
bool has_keeper(const struct device *dev, const char *role);
/* Makes way for a change: ends the background process, and has a follower stand back. */
bool dismiss_keepers(const struct device *dev);

#endif
