/* SPDX-License-Identifier: GPL-2.0 */
/* What a process does about that which it has inherited, and about its caller. */
#ifndef SERVICE_BACKGROUND_H
#define SERVICE_BACKGROUND_H

#include <stdbool.h>

void tidy_inheritance(void);
/* For a child that outlives its command. From here on it logs to syslog. */
void leave_caller(void);

#endif
