// SPDX-License-Identifier: GPL-2.0
/* Any command line. One that is accepted prints as one that means the same. If the kernel's
 * rules take it too, its settings can be written out, and then give themselves again.
 */
#include "fuzz.h"
#include "options/options.h"

static void check_merge(struct rtattr *nest)
{
	struct options o = options_get(RTA_DATA(nest), RTA_PAYLOAD(nest)), again;
	struct ared_config config = ARED_CONFIG_DEFAULT, fresh = config;
	struct complaint c;

	if (!options_merge(&config, &o, &c)) {
		assert(*c.text && !c.is_warning);
		return;
	}
	o = options_of(&config);
	assert(options_merge(&fresh, &o, &c));
	again = options_of(&fresh);
	assert(o.present == again.present && o.derived == again.derived);
	for (int attr = 0; attr < __TCA_ARED_MAX; attr++)
		assert(!is_present(&o, attr) || o.value[attr] == again.value[attr]);
	ared_derive_modes(&config);
	ared_derive_for_link(&config, 0, 0);
	assert(config.min <= config.max);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct rtattr *options = tc_parse((const char *)data, size), *again;
	char *text;

	if (!options)
		return 0;
	check_merge(options);
	text = tc_print(options, NULL, false);
	again = tc_parse(text, strlen(text));
	assert(again && again->rta_len == options->rta_len);
	assert(!memcmp(again, options, options->rta_len));
	free(again);
	free(text);
	free(options);
	return 0;
}
