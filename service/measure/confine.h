/* SPDX-License-Identifier: GPL-2.0 */
#ifndef SERVICE_CONFINE_H
#define SERVICE_CONFINE_H

#include <stdbool.h>

/* Leaves this process no descriptor but @socket, no capability, and no call but read(), write()
 * and _exit(); and makes it nobody. False, with errno set, if it cannot.
 */
bool confine(int socket);

#endif
