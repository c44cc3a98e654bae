// SPDX-License-Identifier: GPL-2.0
#include <string.h>
#include <linux/if_ether.h>

#include "plan.h"

#define WORDS_MAX	256

static const char *const host_words[WAYS] = { "nat dual-srchost", "nat dual-dsthost" };

static bool add_words(struct options *o, const char *text, struct complaint *c)
{
	static char copy[DECODED_SIZE(SETTINGS_BYTES_MAX)];
	char *words[WORDS_MAX + 1] = {};
	int count = 0;

	strcpy(copy, text);
	for (char *word = strtok(copy, " "); word; word = strtok(NULL, " ")) {
		if (count == WORDS_MAX) {
			snprintf(c->text, sizeof(c->text), "there are over %d words", WORDS_MAX);
			return false;
		}
		words[count++] = word;
	}
	return options_parse(count, words, NULL, false, o, c);
}

/* A limit below one packet would cut the line off, so that warning counts as a refusal. */
static bool merge(struct ared_config *config, const struct options *o, struct complaint *c)
{
	*config = ARED_CONFIG_DEFAULT;
	config->mtu = ETH_FRAME_LEN;
	return options_merge(config, o, c) &&
	       (!ared_given(config, TCA_ARED_LIMIT) || config->limit_packets ||
		config->limit >= config->mtu);
}

/* Adds the file's options to @o, the direction's own last. If the whole is refused, the blame
 * is on the line after the last one that left it sound.
 */
static bool add_typed(const struct settings *s, enum dir way, struct options *o,
		      struct ared_config *config, struct complaint *c, struct mistake *m)
{
	const int keys[] = { KEY_OPTIONS, KEY_WAY_OPTIONS + way };
	bool sound = true;

	for (int i = 0; i < 2; i++) {
		bool parsed = add_words(o, s->values[keys[i]], c);

		if (sound || !parsed)
			m->line = s->lines[keys[i]];
		if (!parsed)
			return refuse(m, "%s", c->text);
		sound = merge(config, o, c);
	}
	return sound || refuse(m, "%s", c->text);
}

/* Hosts and classes hold only within a queue, so whoever asks for them keeps the one. */
static enum spread choose_spread(const struct settings *s, const struct options *typed,
				 enum dir way)
{
	const struct auto_range *range = &s->rates[way].range;
	uint64_t isolation = typed->value[TCA_ARED_ISOLATION];

	if (is_present(typed, TCA_ARED_SHARED))
		return typed->value[TCA_ARED_SHARED] ? SPREAD_ALWAYS : SPREAD_NEVER;
	if ((s->lines[KEY_SHARE] && !s->by_flow) || typed->value[TCA_ARED_DIFFSERV] ||
	    isolation > TC_ARED_ISOLATE_NONE)
		return SPREAD_NEVER;
	if (range->min > SPREAD_RATE)
		return SPREAD_ALWAYS;
	return range->max > SPREAD_RATE ? SPREAD_ONCE_FAST : SPREAD_NEVER;
}

/* Shares by host are the default only where the options leave a queue for each flow. */
static bool shares_by_host(const struct settings *s, const struct ared_config *typed)
{
	return s->lines[KEY_SHARE] ? !s->by_flow : ared_wants_flows(typed);
}

static bool plan_way(struct plan *plan, enum dir way, struct mistake *m)
{
	const struct settings *s = &plan->settings;
	struct ared_config *config = &plan->ways[way].config;
	struct options typed = {}, whole;
	struct complaint c;

	set_value(&typed, TCA_ARED_RATE, s->rates[way].range.max);
	whole = typed;
	if (!add_typed(s, way, &typed, config, &plan->ways[way].warning, m))
		return false;
	typed.present &= ~TC_ARED_BIT(TCA_ARED_RATE);
	plan->ways[way].typed = typed;
	plan->ways[way].spread = choose_spread(s, &typed, way);

	/* What is implied comes first, so that the file's own words win. */
	set_value(&whole, TCA_ARED_INGRESS, way == DOWNLOAD);
	if (shares_by_host(s, config))
		add_words(&whole, host_words[way], &c);
	return add_typed(s, way, &whole, config, &c, m);
}

bool make_plan(struct plan *plan, const char *shown, struct mistake *m)
{
	memset(plan->ways, 0, sizeof(plan->ways));
	if (!check_settings(&plan->settings, shown, m))
		return false;
	for (enum dir way = UPLOAD; way < WAYS; way++)
		if (is_shaped(plan, way) && !plan_way(plan, way, m))
			return false;
	return true;
}

bool read_plan(struct plan *plan, const char *path, const char *shown, struct mistake *m)
{
	return read_settings(&plan->settings, path, shown, m) && make_plan(plan, shown, m);
}

void free_plan(struct plan *plan)
{
	free_settings(&plan->settings);
}
