/* SPDX-License-Identifier: GPL-2.0 */
/* The qdisc's parameters as one table, which drives both parser and printer. */
#ifndef ARED_PARAMETERS_H
#define ARED_PARAMETERS_H

#include "options.h"
#include "units.h"

/* A parameter is a number (quantity), one of several words (choices), or a flag
 * (neither). Values below 0 are held in two's complement.
 */
struct parameter {
	const char *name;		/* on the command line; in JSON with _ for - */
	int attr;
	const struct quantity *quantity;
	__u64 lo, hi;
	const char *const *choices;	/* indexed by value, up to hi */
	bool bare;			/* a choice is typed without the name */
	const char *opposite;		/* the word for 0 */
	int packets;			/* the attribute for a size such as 15p, or 0 */
};

/* Another spelling of a word, with the value that it implies, if any. */
struct alias {
	const char *name;
	const char *word;
	const char *value;
};

/* Both end with a NULL name. Parameters are printed in this order. */
extern const struct parameter ared_parameters[];
extern const struct alias ared_aliases[];

/* By any word that sets it. These return NULL or -1 for an unknown word. */
const struct parameter *find_parameter(const char *word);
const struct alias *find_alias(const char *word);
int find_choice(const struct parameter *p, const char *word);
bool is_opposite(const struct parameter *p, const char *word);

#define for_each_parameter(p) \
	for (const struct parameter *(p) = ared_parameters; (p)->name; (p)++)

/* A newer module may have more choices than we have names. */
struct text choice_name(const struct parameter *p, __u64 value);

static inline bool can_be_derived(int attr)
{
	return TC_ARED_AUTO_MASK & TC_ARED_BIT(attr);
}

/* As in the module, a count of 0 leaves the size to the bytes. */
static inline bool is_in_packets(const struct options *o, const struct parameter *p)
{
	return p->packets && is_present(o, p->packets) && o->value[p->packets];
}

static inline bool in_range(const struct parameter *p, __u64 value)
{
	return value - p->lo <= p->hi - p->lo;
}

#endif
