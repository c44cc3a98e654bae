/* SPDX-License-Identifier: GPL-2.0 */
/* Requests to this network namespace, through libmnl. The kernel is asked directly,
 * so that the answers do not depend on tc finding its plugin.
 */
#ifndef LIB_NETLINK_H
#define LIB_NETLINK_H

#include <stdbool.h>
#include <libmnl/libmnl.h>
#include <linux/types.h>

/* Above every type that is read here. */
#define ATTR_TYPES	64

/* By type; NULL where the kernel sent none. */
struct attrs {
	const struct nlattr *of[ATTR_TYPES];
};

typedef void (*answer_fn)(const void *header, const struct attrs *attrs, void *arg);

struct request {
	int bus, type;
	const void *header;	/* NULL for one of zeros */
	size_t size;
	size_t answer_size;	/* of each answer's header */
};

/* NULL, with errno set, if it cannot. Closing takes NULL, and leaves errno alone. */
struct mnl_socket *open_netlink(int bus, unsigned int groups);
void close_netlink(struct mnl_socket *kernel);

/* With room for MESSAGE_SIZE in all. It holds until the next is made, or try_dump() is called. */
#define MESSAGE_SIZE	8192
struct nlmsghdr *new_message(int type, int flags, const void *header, size_t size);

/* The id of a generic netlink family, whose module this loads if need be. 0 if there is none. */
int find_family(const char *name);

/* Calls each() for every answer. False, with errno set, if the kernel refuses. */
bool try_dump(const struct request *request, answer_fn each, void *arg);

/* Sends one rtnetlink message, and calls each(), if given, for the answer. False, with errno
 * set, if the kernel refuses.
 */
bool try_ask(struct nlmsghdr *message, size_t answer_size, answer_fn each, void *arg);
/* The same, on a socket that is kept for many requests. */
bool try_on(struct mnl_socket *kernel, struct nlmsghdr *message, size_t answer_size,
	    answer_fn each, void *arg);
/* Why one of these has just failed: in the kernel's words, if it gave any. */
const char *refusal(void);

/* Those that follow a header of that size. */
struct attrs attrs_of(const struct nlmsghdr *message, size_t header_size);

/* These take NULL, and an attribute of another size, for an empty one. */
struct attrs nested(const struct nlattr *attr);
__u32 attr_u32(const struct nlattr *attr);
__u64 attr_u64(const struct nlattr *attr);
const char *attr_string(const struct nlattr *attr);

/* Fills as much of a struct as the kernel sent, and returns how much that is. */
size_t attr_struct(const struct nlattr *attr, void *value, size_t size);

#endif
