// SPDX-License-Identifier: GPL-2.0
/* Any bytes, as a module's options and statistics. If the text can be typed back,
 * each value that it gives was in the dump: no number is ever shown wrong.
 */
#include "fuzz.h"
#include "options/parameters.h"

/* On a line for red, a value beyond the range is taken as the end of it. */
static bool may_be_clamped(const struct rtattr *a)
{
	const __u64 clamped = TC_ARED_BIT(TCA_ARED_LIMIT) | TC_ARED_BIT(TCA_ARED_AVPKT) |
			      TC_ARED_BIT(TCA_ARED_BURST) | TC_ARED_BIT(TCA_ARED_BANDWIDTH);
	__u64 value = *(__u32 *)RTA_DATA(a);

	if (RTA_PAYLOAD(a) == sizeof(value))
		memcpy(&value, RTA_DATA(a), sizeof(value));
	for_each_parameter(p)
		if (p->attr == a->rta_type && clamped & TC_ARED_BIT(p->attr))
			return value == (p->attr == TCA_ARED_BANDWIDTH ? p->lo : p->hi);
	return false;
}

static bool is_flag(int attr)
{
	for_each_parameter(p)
		if (p->attr == attr)
			return !p->quantity && !p->choices;
	return false;
}

static bool holds(struct rtattr *nest, const struct rtattr *wanted)
{
	int len = RTA_PAYLOAD(nest);

	for (struct rtattr *a = RTA_DATA(nest); RTA_OK(a, len); a = RTA_NEXT(a, len)) {
		if (a->rta_type != wanted->rta_type || a->rta_len != wanted->rta_len)
			continue;
		/* A flag is on at any value but 0. */
		if (is_flag(a->rta_type) ? !*(__u32 *)RTA_DATA(a) == !*(__u32 *)RTA_DATA(wanted) :
		    !memcmp(a, wanted, a->rta_len))
			return true;
	}
	return false;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct rtattr *dump = malloc(RTA_LENGTH(size)), *typed;
	char *text;
	int len;

	*dump = (struct rtattr){ RTA_LENGTH(size), TCA_OPTIONS };
	memcpy(RTA_DATA(dump), data, size);
	free(tc_print(dump, dump, true));
	free(tc_print(NULL, dump, false));

	text = tc_print(dump, NULL, false);
	typed = tc_parse(text, strlen(text));
	if (typed) {
		len = RTA_PAYLOAD(typed);
		for (struct rtattr *a = RTA_DATA(typed); RTA_OK(a, len); a = RTA_NEXT(a, len))
			assert(a->rta_type == TCA_ARED_AUTO || holds(dump, a) || may_be_clamped(a));
	}
	free(typed);
	free(text);
	free(dump);
	return 0;
}
