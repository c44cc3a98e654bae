// SPDX-License-Identifier: GPL-2.0
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>

#include "link/state.h"
#include "orders.h"

/* An answer is lines of printable text, and then an enum answer as one byte. */
#define ANSWER_SIZE	16384

struct datagram {
	struct msghdr header;
	struct iovec parts[2];
	unsigned char verb;
	char control[CMSG_SPACE(sizeof(int))] __attribute__((__aligned__(sizeof(long))));
};

static void frame(struct datagram *d, const char *bytes, size_t size)
{
	*d = (struct datagram){
		.header = {
			.msg_iov = d->parts,
			.msg_iovlen = 2,
			.msg_control = d->control,
			.msg_controllen = sizeof(d->control),
		},
		.parts = { { &d->verb, 1 }, { (void *)bytes, size } },
	};
}

/* By way of the working folder, since an address has no room for a long path. */
static int open_socket(int folder, bool owns)
{
	const struct sockaddr_un address = { AF_UNIX, STATE_CONTROL };
	const struct sockaddr *to = (const struct sockaddr *)&address;
	int fd = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0);
	int back = open(".", O_PATH | O_CLOEXEC);
	bool done = fd >= 0 && back >= 0 && !fchdir(folder) &&
		    !(owns ? bind(fd, to, sizeof(address)) : connect(fd, to, sizeof(address)));
	int error = errno;

	if (back >= 0 && fchdir(back))
		done = false;
	close(back);
	if (!done)
		close(fd);
	errno = error;
	return done ? fd : -1;
}

static bool send_order(int folder, const struct order *order, int pipe)
{
	int fd = open_socket(folder, false);
	struct cmsghdr *rights;
	struct datagram d;
	bool sent;

	if (fd < 0)
		return false;
	frame(&d, order->bytes, order->size);
	d.verb = order->verb;
	rights = CMSG_FIRSTHDR(&d.header);
	rights->cmsg_level = SOL_SOCKET;
	rights->cmsg_type = SCM_RIGHTS;
	rights->cmsg_len = CMSG_LEN(sizeof(pipe));
	memcpy(CMSG_DATA(rights), &pipe, sizeof(pipe));
	sent = sendmsg(fd, &d.header, MSG_NOSIGNAL) >= 0;
	close(fd);
	return sent;
}

enum answer ask_daemon(int folder, const struct order *order)
{
	char text[ANSWER_SIZE];
	size_t size = 0;
	int ends[2];
	ssize_t got;

	if (pipe2(ends, O_CLOEXEC)) {
		say("cannot make a pipe: %s", strerror(errno));
		return ANSWER_FAILED;
	}
	/* Without a daemon that listens, the owner is a command, or is just coming or going. */
	if (!send_order(folder, order, ends[1]) && errno != ENOENT && errno != ECONNREFUSED) {
		say("cannot reach the daemon: %s", strerror(errno));
		text[size++] = ANSWER_FAILED;
	}
	close(ends[1]);
	while ((got = read(ends[0], text + size, sizeof(text) - size)) > 0)
		size += got;
	close(ends[0]);

	if (!size || (text[size - 1] != ANSWER_DONE && text[size - 1] != ANSWER_FAILED))
		return ANSWER_NONE;
	fwrite(text, 1, size - 1, stderr);
	return text[size - 1];
}

int open_control(int folder)
{
	mode_t mask = umask(077);
	int fd;

	unlinkat(folder, STATE_CONTROL, 0);
	fd = open_socket(folder, true);
	umask(mask);
	if (fd < 0)
		say("cannot make the control socket: %s", strerror(errno));
	return fd;
}

int read_order(int control, struct order *order)
{
	static char bytes[SETTINGS_BYTES_MAX];
	const struct cmsghdr *rights;
	struct datagram d;
	ssize_t size;
	int pipe;

	frame(&d, bytes, sizeof(bytes));
	size = recvmsg(control, &d.header, MSG_DONTWAIT | MSG_CMSG_CLOEXEC);
	rights = size < 0 ? NULL : CMSG_FIRSTHDR(&d.header);
	if (!rights || rights->cmsg_type != SCM_RIGHTS || rights->cmsg_len < CMSG_LEN(sizeof(pipe)))
		return -1;
	memcpy(&pipe, CMSG_DATA(rights), sizeof(pipe));
	fcntl(pipe, F_SETFL, O_NONBLOCK);
	*order = (struct order){ d.verb, bytes, size ? size - 1 : 0 };
	return pipe;
}

void send_answer(int pipe, bool done)
{
	dprintf(pipe, "%c", done ? ANSWER_DONE : ANSWER_FAILED);
}
