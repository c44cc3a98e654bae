// SPDX-License-Identifier: GPL-2.0
/* Sends ared one attribute at a time, with none of the plugin's checks in the way.
 *
 *	rawqdisc add|change DEV TYPE:BYTES:VALUE...
 *
 * Makes a request for the root qdisc of each argument, and prints a line for
 * each: "ok", or the kernel's message. $QDISC_KIND names another qdisc, that tc does not know.
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <net/if.h>
#include <sys/socket.h>
#include <linux/pkt_sched.h>
#include <linux/rtnetlink.h>

struct request {
	struct nlmsghdr header;
	struct tcmsg tcm;
	struct rtattr kind;
	char name[8];
	struct rtattr options, attr;
	union {
		__u32 narrow;
		__u64 wide;
	} __attribute__((__packed__)) value;
};

static void print_answer(int fd)
{
	struct nlmsghdr answer[256];
	struct nlmsgerr *error = NLMSG_DATA(answer);
	int len = recv(fd, answer, sizeof(answer), 0);

	if (len < (int)NLMSG_LENGTH(sizeof(*error))) {
		perror("rawqdisc: recv");
		exit(1);
	}
	len -= NLMSG_LENGTH(sizeof(*error));
	for (struct rtattr *a = (void *)(error + 1); RTA_OK(a, len); a = RTA_NEXT(a, len)) {
		if (error->error && a->rta_type == NLMSGERR_ATTR_MSG) {
			puts(RTA_DATA(a));
			return;
		}
	}
	puts(error->error ? strerror(-error->error) : "ok");
}

int main(int argc, char **argv)
{
	int fd = socket(AF_NETLINK, SOCK_RAW, NETLINK_ROUTE), on = 1;

	if (argc < 4) {
		fputs("Usage: rawqdisc add|change DEV TYPE:BYTES:VALUE...\n", stderr);
		return 2;
	}
	setsockopt(fd, SOL_NETLINK, NETLINK_EXT_ACK, &on, sizeof(on));
	setsockopt(fd, SOL_NETLINK, NETLINK_CAP_ACK, &on, sizeof(on));

	for (int i = 3; i < argc; i++) {
		struct request r = {
			.header.nlmsg_type = RTM_NEWQDISC,
			.header.nlmsg_flags = NLM_F_REQUEST | NLM_F_ACK,
			.tcm = { .tcm_ifindex = if_nametoindex(argv[2]), .tcm_parent = TC_H_ROOT },
			.kind = { RTA_LENGTH(sizeof(r.name)), TCA_KIND },
			.options.rta_type = TCA_OPTIONS | NLA_F_NESTED,
		};
		unsigned long long value;
		unsigned int type, size;

		if (sscanf(argv[i], "%u:%u:%llu", &type, &size, &value) != 3 || size > 8) {
			fprintf(stderr, "rawqdisc: bad attribute %s\n", argv[i]);
			return 2;
		}
		snprintf(r.name, sizeof(r.name), "%s", getenv("QDISC_KIND") ?: "ared");
		if (size == 8)
			r.value.wide = value;
		else
			r.value.narrow = value;
		if (!strcmp(argv[1], "add"))
			r.header.nlmsg_flags |= NLM_F_CREATE | NLM_F_EXCL;
		r.attr = (struct rtattr){ RTA_LENGTH(size), type };
		r.options.rta_len = RTA_LENGTH(RTA_SPACE(size));
		r.header.nlmsg_len = sizeof(r) - sizeof(r.value) + RTA_ALIGN(size);
		if (send(fd, &r, r.header.nlmsg_len, 0) < 0) {
			perror("rawqdisc: send");
			return 1;
		}
		print_answer(fd);
	}
	return 0;
}
