/* SPDX-License-Identifier: GPL-2.0 */
/* The form of output that tc was asked for, and the writing of JSON into it. */
#ifndef ARED_OUTPUT_H
#define ARED_OUTPUT_H

#include <stdbool.h>
#include <stdio.h>

/* The longest value is the list of what is derived. */
#define JSON_VALUE_SIZE	512

struct output {
	FILE *f;
	bool json, details;
	const char *newline;	/* or its stand-in under -oneline */
	bool has_members;	/* the JSON object or array that is open */
};

struct output output_begin(FILE *f, bool has_members);

__attribute__((__format__(printf, 3, 4)))
void json_member(struct output *out, const char *name, const char *format, ...);

/* An object or an array, by its bracket. An array's element has no name. */
void json_open(struct output *out, const char *name, char bracket);
void json_close(struct output *out, char bracket);

#endif
