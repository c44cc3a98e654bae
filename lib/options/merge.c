// SPDX-License-Identifier: GPL-2.0
/* Options and a qdisc's settings, by the module's own rules. */
#include <string.h>

#include "../../net/sched/ctl/merge.h"
#include "options.h"

bool options_merge(struct ared_config *config, const struct options *o, struct complaint *c)
{
	const struct ared_change change = {
		.value = o->value,
		.named = o->present,
		.handed_back = o->derived,
	};
	struct ared_config merged = *config;
	struct ared_answer answer;
	bool taken = ared_merge(&merged, &change, &answer);

	*c = (struct complaint){ .is_warning = taken && answer.text };
	if (answer.text)
		snprintf(c->text, sizeof(c->text), "%s", answer.text + strlen(ARED_MSG("")));
	if (taken)
		*config = merged;
	return taken;
}

struct options options_of(const struct ared_config *config)
{
	struct options o = { .derived = ared_shown_derived(config) };

	for (int attr = 0; attr <= TCA_ARED_ATTR_MAX; attr++)
		if (ared_config_has(config, attr) && !is_derived(&o, attr))
			set_value(&o, attr, ared_config_get(config, attr));
	for (int attr = TCA_ARED_LIMIT; attr <= TCA_ARED_MAX; attr++)
		if (is_present(&o, ared_in_packets(attr)))
			o.present &= ~TC_ARED_BIT(attr);
	return o;
}
