// SPDX-License-Identifier: GPL-2.0
/* Any bytes, as a module's options and statistics. If the text can be typed back,
 * each value that it gives was in the dump: no number is ever shown wrong.
 */
#include <linux/pkt_sched_ared.h>

#include "fuzz.h"

static bool is_flag(int attr)
{
	return (attr >= TCA_ARED_ECN && attr <= TCA_ARED_NODROP) || attr == TCA_ARED_FLOWS;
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
			assert(a->rta_type == TCA_ARED_AUTO || holds(dump, a));
	}
	free(typed);
	free(text);
	free(dump);
	return 0;
}
