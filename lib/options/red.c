// SPDX-License-Identifier: GPL-2.0
/* red reads numbers as loosely as libc does, and has wider ranges. A line that
 * works there must work here, so on such a line a value is read as red reads it,
 * and brought into range. Any other line gets the error.
 */
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "red.h"

static bool has_word(int argc, char **argv, const char *word)
{
	while (argc--)
		if (!strcmp(argv[argc], word))
			return true;
	return false;
}

bool is_red_line(int argc, char **argv)
{
	return has_word(argc, argv, "limit") && has_word(argc, argv, "avpkt");
}

/* These return less than 0 for what red refuses. */
static double read_with_unit(const struct quantity *q, const char *text)
{
	char *suffix;
	double number = strtod(text, &suffix);
	const struct unit *unit = find_unit(q, suffix);

	return suffix != text && unit ? number * unit->scale : -1;
}

/* In C's notation: 0x20 and 040 are both 32. */
static double read_count(const char *text)
{
	char *end;
	unsigned long long number = strtoull(text, &end, 0);

	return end != text && !*end ? (double)number : -1;
}

/* What follows the number is ignored, but "0,02" must not pass for 0. */
static double read_probability(const char *text)
{
	char *end;
	double number = strtod(text, &end);

	if (end == text || (*end && !number))
		return -1;
	return (number > 1 ? 1 : number) * TC_ARED_PROB_ONE + 0.5;
}

static double read_number(const struct parameter *p, const char *word, const char *text)
{
	switch (p->attr) {
	case TCA_ARED_LIMIT:
	case TCA_ARED_MIN:
	case TCA_ARED_MAX:
	case TCA_ARED_AVPKT:
	case TCA_ARED_BANDWIDTH:
		return read_with_unit(p->quantity, text);
	case TCA_ARED_BURST:
		return read_count(text);
	default:
		return strcmp(word, "probability") ? -1 : read_probability(text);
	}
}

enum red_reading red_read(const struct parameter *p, const char *word, const char *text,
			  __u64 *value)
{
	bool is_threshold = p->attr == TCA_ARED_MIN || p->attr == TCA_ARED_MAX;
	double number = read_number(p, word, text);

	if (!(number >= 0 && number < UINT32_MAX + 1.0) || (is_threshold && number > p->hi))
		return RED_REFUSES;
	if (number < 1 && (p->attr == TCA_ARED_LIMIT || p->attr == TCA_ARED_AVPKT))
		return RED_REFUSES;
	if (number < 1 && p->attr != TCA_ARED_MAX_P)
		return RED_DEFAULT;
	*value = number < p->lo ? p->lo : number > p->hi ? p->hi : (__u64)number;
	return RED_VALUE;
}

/* Rounded towards the smaller weight, as red does with a burst. */
unsigned int red_ewma(__u64 wq)
{
	unsigned int ewma = 0;

	while (ewma < RED_EWMA_MAX && wq << ewma < TC_ARED_PROB_ONE)
		ewma++;
	return ewma;
}

__u64 red_weight(unsigned int ewma)
{
	__u64 wq = (TC_ARED_PROB_ONE + (1ULL << ewma) - 1) >> ewma;

	return wq < TC_ARED_WQ_MIN ? TC_ARED_WQ_MIN : wq;
}
