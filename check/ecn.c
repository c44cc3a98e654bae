// SPDX-License-Identifier: GPL-2.0
/* Do this machine's own connections ask for ECN? */
#include <string.h>

#include "checks.h"

#define ASK_FOR_ECN	"sysctl -w net.ipv4.tcp_ecn=1"

static bool uses_our_algorithm(void)
{
	const char *algorithm = read_line(CONGESTION_CONTROL) ?: "";

	for_each_module(m)
		if (m->algorithm && !strcmp(algorithm, m->algorithm))
			return true;
	return false;
}

static bool is_router(void)
{
	return read_number("/proc/sys/net/ipv4/ip_forward", 0) ||
	       read_number("/proc/sys/net/ipv6/conf/all/forwarding", 0);
}

void check_ecn(void)
{
	long mode = read_number("/proc/sys/net/ipv4/tcp_ecn", -1);

	if (mode < 0)
		return;

	/* 3 and 4 are the modes that ask, on kernels with Accurate ECN. */
	if (mode == 1 || mode == 3 || mode == 4)
		report(OK, "ecn", NULL, "TCP asks for ECN.");
	else if (some_route_asks_for_ecn())
		report(OK, "ecn", NULL, "TCP asks for ECN on the routes with \"features ecn\".");
	else if (is_router() && !uses_our_algorithm())
		report(NOTE, "ecn-not-requested", ASK_FOR_ECN,
		       "This machine's own connections do not ask for ECN (tcp_ecn is %ld). %s",
		       mode, "For the traffic that it forwards, the end hosts must ask.");
	else
		report(WARNING, "ecn-not-requested", ASK_FOR_ECN,
		       "TCP does not ask for ECN (tcp_ecn is %ld), so %s", mode,
		       "connections opened here learn of congestion only by losing packets.");
}
