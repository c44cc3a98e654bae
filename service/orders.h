/* SPDX-License-Identifier: GPL-2.0 */
/* A daemon's control socket. An order is one datagram, and brings a pipe for the answer. So a
 * daemon never waits for a command, even one that is suspended; and a command sees it die.
 */
#ifndef SERVICE_ORDERS_H
#define SERVICE_ORDERS_H

#include "config/settings.h"

enum verb {
	VERB_START,
	VERB_RELOAD,
	VERB_STOP,
	VERB_YIELD,	/* to a follower */
};

struct order {
	enum verb verb;
	const char *bytes;	/* the settings file, as the command has read it */
	size_t size;
};

static inline struct order order_of(enum verb verb, const struct settings *s)
{
	return (struct order){ verb, s->bytes, s->size };
}

enum answer { ANSWER_NONE, ANSWER_DONE, ANSWER_FAILED };

/* @folder is the device's state. Waits for the answer, and shows what the daemon has said. */
enum answer ask_daemon(int folder, const struct order *order);

/* For the folder's owner. Returns the socket; or says why not, and returns -1. */
int open_control(int folder);
/* Returns the pipe, or -1 if no order has come. The bytes hold until the next. */
int read_order(int control, struct order *order);
/* The command goes on once the pipe is closed, too. */
void send_answer(int pipe, bool done);

#endif
