/* SPDX-License-Identifier: GPL-2.0 */
#ifndef SERVICE_ADVICE_H
#define SERVICE_ADVICE_H

#include "measure/probe_format.h"
#include "prefixes.h"
#include "site.h"

/* Watches a line, and prints the fixed rates to use. False if it finds none. */
bool advise(const struct link *link, const struct link *ifb, const struct probe_setting *probe,
	    const struct prefixes *exempt);

#endif
