// SPDX-License-Identifier: GPL-2.0
/* probe DEVICE COOKIE: the service's sender. Each line of input is ADDRESS TTL, and is
 * answered with "sent", or with the reason why not.
 */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <arpa/inet.h>
#include <net/if.h>

#include "measure/probe.h"

int main(int argc, char **argv)
{
	char text[64], ttl[8];
	struct in6_addr to;
	struct probe p;

	if (argc != 3) {
		fputs("usage: probe DEVICE COOKIE\n", stderr);
		return 2;
	}
	if (!probe_open(&p, if_nametoindex(argv[1]), strtoul(argv[2], NULL, 0))) {
		perror("probe");
		return 1;
	}
	while (scanf("%63s %7s", text, ttl) == 2) {
		if (inet_pton(AF_INET, text, &to) == 1)
			to = address_of_ipv4(&to);
		else if (inet_pton(AF_INET6, text, &to) != 1)
			return 2;
		puts(probe_send(&p, &to, atoi(ttl)) ? "sent" : strerror(errno));
		fflush(stdout);
	}
	probe_close(&p);
	return 0;
}
