/* SPDX-License-Identifier: GPL-2.0 */
/* A device's settings. The text is only ever matched, never evaluated. */
#ifndef SERVICE_SETTINGS_H
#define SERVICE_SETTINGS_H

#include "prefixes.h"
#include "text.h"
#include "values.h"

#define SETTINGS_BYTES_MAX	65536

/* A way is also the key of its rate, and the distance of its options from KEY_WAY_OPTIONS. */
enum key {
	KEY_PROBE = WAYS,
	KEY_SHARE,
	KEY_EXEMPT,
	KEY_OPTIONS,
	KEY_WAY_OPTIONS,
	KEYS = KEY_WAY_OPTIONS + WAYS
};

extern const char *const key_names[KEYS];

struct settings {
	struct rate rates[WAYS];
	struct probe_setting probe;
	bool by_flow;
	struct prefixes exempt;
	unsigned int lines[KEYS];	/* 0 for what is not set */
	const char *values[KEYS];	/* in text; empty for what is not set */
	char *text;
	char *bytes;			/* the file as it was read */
	size_t size;
};

/* These say nothing. If they fail they fill in @m, with @shown for the file's name.
 * Either way free_settings() must follow.
 */
bool parse_settings(struct settings *s, const char *bytes, size_t size, const char *shown,
		    struct mistake *m);
bool read_settings(struct settings *s, const char *path, const char *shown, struct mistake *m);
void free_settings(struct settings *s);

/* Whether there is something to shape by, and nothing that would go unused. */
bool check_settings(const struct settings *s, const char *shown, struct mistake *m);
bool has_auto(const struct settings *s);

/* Says it, and returns false. */
bool report_mistake(const char *shown, const struct mistake *m);

#endif
