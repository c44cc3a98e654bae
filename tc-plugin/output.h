/* SPDX-License-Identifier: GPL-2.0 */
/* The form of output that tc was asked for, and the writing of JSON into it. */
#ifndef ARED_OUTPUT_H
#define ARED_OUTPUT_H

#include <stdbool.h>
#include <stdio.h>

/* The longest value is the array of classes. */
#define JSON_VALUE_SIZE	4096

struct output {
	FILE *f;
	bool json, details;
	const char *newline;	/* or its stand-in under -oneline */
	bool has_members;	/* the JSON object that tc has open */
};

struct output output_begin(FILE *f, bool has_members);

__attribute__((__format__(printf, 3, 4)))
void json_member(struct output *out, const char *name, const char *format, ...);

#endif
