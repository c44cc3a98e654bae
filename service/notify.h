/* SPDX-License-Identifier: GPL-2.0 */
/* Talks to the supervisor that $NOTIFY_SOCKET names, as sd_notify(3) describes. */
#ifndef SERVICE_NOTIFY_H
#define SERVICE_NOTIFY_H

#include <stdbool.h>

bool is_supervised(void);
void notify_ready(void);

#endif
