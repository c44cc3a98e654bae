// SPDX-License-Identifier: GPL-2.0
#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <linux/genetlink.h>

#include "netlink.h"

/* The most that the kernel puts into one datagram of a dump. */
#define BUFFER_SIZE	32768

struct listener {
	size_t header_size;
	answer_fn each;
	void *arg;
};

static struct nlmsghdr buffer[BUFFER_SIZE / sizeof(struct nlmsghdr)];
static char reason[256];

static int keep_attr(const struct nlattr *attr, void *arg)
{
	struct attrs *attrs = arg;

	if (mnl_attr_get_type(attr) < ATTR_TYPES)
		attrs->of[mnl_attr_get_type(attr)] = attr;
	return MNL_CB_OK;
}

struct attrs attrs_of(const struct nlmsghdr *message, size_t header_size)
{
	struct attrs attrs = {};

	if (mnl_nlmsg_get_payload_len(message) >= header_size)
		mnl_attr_parse(message, header_size, keep_attr, &attrs);
	return attrs;
}

static int hear(const struct nlmsghdr *message, void *arg)
{
	const struct listener *listener = arg;
	struct attrs attrs = attrs_of(message, listener->header_size);

	if (listener->each && mnl_nlmsg_get_payload_len(message) >= listener->header_size)
		listener->each(mnl_nlmsg_get_payload(message), &attrs, listener->arg);
	return MNL_CB_OK;
}

/* libmnl gives up on a list that changed while it was read. On a busy host that is
 * often, and the list is still good enough to judge by.
 */
static void ignore_interruption(struct nlmsghdr *message, int len)
{
	for (; mnl_nlmsg_ok(message, len); message = mnl_nlmsg_next(message, &len))
		message->nlmsg_flags &= ~NLM_F_DUMP_INTR;
}

static void keep_reason(const struct nlmsghdr *message, int len)
{
	struct attrs attrs;

	if (!mnl_nlmsg_ok(message, len) || message->nlmsg_type != NLMSG_ERROR ||
	    !(message->nlmsg_flags & NLM_F_CAPPED))
		return;
	attrs = attrs_of(message, sizeof(struct nlmsgerr));
	snprintf(reason, sizeof(reason), "%s", attr_string(attrs.of[NLMSGERR_ATTR_MSG]));
}

struct mnl_socket *open_netlink(int bus, unsigned int groups)
{
	struct mnl_socket *kernel = mnl_socket_open2(bus, SOCK_CLOEXEC);
	int on = 1;

	*reason = '\0';
	if (!kernel)
		return NULL;
	mnl_socket_setsockopt(kernel, NETLINK_CAP_ACK, &on, sizeof(on));
	mnl_socket_setsockopt(kernel, NETLINK_EXT_ACK, &on, sizeof(on));
	if (!mnl_socket_bind(kernel, groups, MNL_SOCKET_AUTOPID))
		return kernel;
	close_netlink(kernel);
	return NULL;
}

void close_netlink(struct mnl_socket *kernel)
{
	int error = errno;

	if (kernel)
		mnl_socket_close(kernel);
	errno = error;
}

struct nlmsghdr *new_message(int type, int flags, const void *header, size_t size)
{
	static struct nlmsghdr room[MESSAGE_SIZE / sizeof(struct nlmsghdr)];
	struct nlmsghdr *message = mnl_nlmsg_put_header(memset(room, 0, sizeof(room)));
	void *place = mnl_nlmsg_put_extra_header(message, size);

	message->nlmsg_type = type;
	message->nlmsg_flags = flags;
	if (header)
		memcpy(place, header, size);
	return message;
}

bool try_on(struct mnl_socket *kernel, struct nlmsghdr *message, size_t answer_size,
	    answer_fn each, void *arg)
{
	struct listener listener = { answer_size, each, arg };
	int status = MNL_CB_OK;

	*reason = '\0';
	message->nlmsg_flags |= NLM_F_REQUEST | NLM_F_ACK;
	if (mnl_socket_sendto(kernel, message, message->nlmsg_len) < 0)
		return false;
	while (status == MNL_CB_OK) {
		ssize_t len = mnl_socket_recvfrom(kernel, buffer, sizeof(buffer));

		if (len <= 0)
			return false;
		ignore_interruption(buffer, len);
		keep_reason(buffer, len);
		status = mnl_cb_run(buffer, len, 0, 0, hear, &listener);
	}
	return status == MNL_CB_STOP;
}

static bool exchange(int bus, struct nlmsghdr *message, size_t answer_size, answer_fn each,
		     void *arg)
{
	struct mnl_socket *kernel = open_netlink(bus, 0);
	bool done = kernel && try_on(kernel, message, answer_size, each, arg);

	close_netlink(kernel);
	return done;
}

bool try_dump(const struct request *request, answer_fn each, void *arg)
{
	return exchange(request->bus,
			new_message(request->type, NLM_F_DUMP, request->header, request->size),
			request->answer_size, each, arg);
}

bool try_ask(struct nlmsghdr *message, size_t answer_size, answer_fn each, void *arg)
{
	return exchange(NETLINK_ROUTE, message, answer_size, each, arg);
}

static void keep_family(const void *header, const struct attrs *attrs, void *arg)
{
	attr_struct(attrs->of[CTRL_ATTR_FAMILY_ID], arg, sizeof(__u16));
}

int find_family(const char *name)
{
	const struct genlmsghdr header = { .cmd = CTRL_CMD_GETFAMILY };
	struct nlmsghdr *message = new_message(GENL_ID_CTRL, 0, &header, sizeof(header));
	__u16 id = 0;

	mnl_attr_put_strz(message, CTRL_ATTR_FAMILY_NAME, name);
	exchange(NETLINK_GENERIC, message, sizeof(header), keep_family, &id);
	return id;
}

const char *refusal(void)
{
	return *reason ? reason : strerror(errno);
}

struct attrs nested(const struct nlattr *attr)
{
	struct attrs attrs = {};

	if (attr)
		mnl_attr_parse_nested(attr, keep_attr, &attrs);
	return attrs;
}

__u32 attr_u32(const struct nlattr *attr)
{
	return attr && !mnl_attr_validate(attr, MNL_TYPE_U32) ? mnl_attr_get_u32(attr) : 0;
}

__u64 attr_u64(const struct nlattr *attr)
{
	return attr && !mnl_attr_validate(attr, MNL_TYPE_U64) ? mnl_attr_get_u64(attr) : 0;
}

const char *attr_string(const struct nlattr *attr)
{
	return attr && !mnl_attr_validate(attr, MNL_TYPE_NUL_STRING) ? mnl_attr_get_str(attr) : "";
}

size_t attr_struct(const struct nlattr *attr, void *value, size_t size)
{
	if (!attr)
		return 0;
	if (size > mnl_attr_get_payload_len(attr))
		size = mnl_attr_get_payload_len(attr);
	memcpy(value, mnl_attr_get_payload(attr), size);
	return size;
}
