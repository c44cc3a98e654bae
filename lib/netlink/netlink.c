// SPDX-License-Identifier: GPL-2.0
#include <errno.h>
#include <stdio.h>
#include <string.h>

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

static int converse(struct mnl_socket *kernel, const struct nlmsghdr *message,
		    struct listener *listener)
{
	int status = MNL_CB_OK, on = 1;

	mnl_socket_setsockopt(kernel, NETLINK_CAP_ACK, &on, sizeof(on));
	mnl_socket_setsockopt(kernel, NETLINK_EXT_ACK, &on, sizeof(on));
	if (mnl_socket_sendto(kernel, message, message->nlmsg_len) < 0)
		return MNL_CB_ERROR;

	while (status == MNL_CB_OK) {
		ssize_t len = mnl_socket_recvfrom(kernel, buffer, sizeof(buffer));

		if (len <= 0)
			return MNL_CB_ERROR;
		ignore_interruption(buffer, len);
		keep_reason(buffer, len);
		status = mnl_cb_run(buffer, len, 0, 0, hear, listener);
	}
	return status;
}

static bool exchange(int bus, const struct nlmsghdr *message, struct listener *listener)
{
	struct mnl_socket *kernel = mnl_socket_open(bus);
	int status, error;

	*reason = '\0';
	if (!kernel)
		return false;
	status = converse(kernel, message, listener);
	error = errno;
	mnl_socket_close(kernel);
	errno = error;
	return status == MNL_CB_STOP;
}

bool try_dump(const struct request *request, answer_fn each, void *arg)
{
	struct nlmsghdr *message = mnl_nlmsg_put_header(buffer);
	void *header = mnl_nlmsg_put_extra_header(message, request->size);

	message->nlmsg_type = request->type;
	message->nlmsg_flags = NLM_F_REQUEST | NLM_F_DUMP;
	if (request->header)
		memcpy(header, request->header, request->size);
	return exchange(request->bus, message,
			&(struct listener){ request->answer_size, each, arg });
}

bool try_ask(struct nlmsghdr *message, size_t answer_size, answer_fn each, void *arg)
{
	message->nlmsg_flags |= NLM_F_REQUEST | NLM_F_ACK;
	return exchange(NETLINK_ROUTE, message, &(struct listener){ answer_size, each, arg });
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
