// SPDX-License-Identifier: GPL-2.0
/* The file has the form of a settings file with fixed rates, and the same parser. */
#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <sys/stat.h>

#include "config/settings.h"
#include "memory.h"

/* A rate that has moved by over this part is stored, at most once in this time. */
#define MOVED_PART	10
#define STORE_GAP_US	MSEC(10 * 60 * 1000)
/* But the first is stored after this time: while TCP starts, an estimate can be far off. */
#define SETTLE_US	MSEC(5000)

/* A namespace that has a run folder of its own has a line of its own. */
static const char *folder(void)
{
	const char *state = getenv("ARED_STATE_DIR"), *run = getenv("ARED_RUN_DIR");

	if (state && *state)
		return state;
	return run && *run ? run : "/var/lib/ared";
}

static bool path_of(const struct memory *m, const char *suffix, char path[PATH_MAX])
{
	errno = ENAMETOOLONG;
	return snprintf(path, PATH_MAX, "%s/%s.rates%s", folder(), m->name, suffix) < PATH_MAX;
}

static void load(struct memory *m)
{
	struct mistake mistake;
	char path[PATH_MAX];
	struct settings s;
	bool sound;

	m->loaded = true;
	if (!path_of(m, "", path) || access(path, F_OK))
		return;
	sound = read_settings(&s, path, path, &mistake);
	if (!sound)
		say("%s is damaged or cannot be read, so the line is found anew", path);
	for (enum dir way = UPLOAD; sound && way < WAYS; way++) {
		if (s.rates[way].kind != RATE_FIXED)
			continue;
		m->rates[way] = s.rates[way].range.max;
		m->stored[way] = m->rates[way];
	}
	free_settings(&s);
}

u64 memory_recall(struct memory *m, enum dir way, const struct auto_range *range)
{
	if (!m->loaded)
		load(m);
	return m->rates[way] ? clamp(m->rates[way], (u64)range->min, (u64)range->max) : range->max;
}

void memory_note(struct memory *m, enum dir way, const struct auto_range *range, u64 rate)
{
	/* A bound that has cut the remembered rate says nothing new of the line. */
	if (rate == memory_recall(m, way, range))
		return;
	m->rates[way] = rate < range->max ? rate : 0;
	m->first_at[way] = m->first_at[way] ?: monotonic_us() + SETTLE_US;
}

/* Synced, or a power cut could leave the new name with no bytes. */
static bool write_draft(const struct memory *m, const char *path)
{
	FILE *file = fopen(path, "wxe");
	bool written;

	if (!file)
		return false;
	fprintf(file, "# What ared-setup has found of the line. It may be deleted.\n");
	for (enum dir way = UPLOAD; way < WAYS; way++)
		if (m->rates[way])
			fprintf(file, "%s = %llubit\n", key_names[way],
				(unsigned long long)m->rates[way] * 8);
	written = !fflush(file) && !fsync(fileno(file));
	return !fclose(file) && written;
}

static bool replace_file(const struct memory *m)
{
	char path[PATH_MAX], draft[PATH_MAX];
	int error;

	if (!path_of(m, "", path) || !path_of(m, ".new", draft) ||
	    (mkdir(folder(), 0755) && errno != EEXIST))
		return false;
	unlink(draft);
	if (write_draft(m, draft) && !rename(draft, path))
		return true;
	error = errno;
	unlink(draft);
	errno = error;
	return false;
}

void memory_flush(struct memory *m)
{
	if (!memcmp(m->rates, m->stored, sizeof(m->rates)))
		return;
	m->stored_at = monotonic_us();
	if (replace_file(m)) {
		memcpy(m->stored, m->rates, sizeof(m->rates));
	} else if (!m->told_unwritable) {
		say("cannot write in %s, so a restart forgets the line of %s: %s", folder(),
		    m->name, strerror(errno));
		m->told_unwritable = true;
	}
}

static s64 due_at(const struct memory *m)
{
	s64 due = NEVER;

	for (enum dir way = UPLOAD; way < WAYS; way++) {
		u64 rate = m->rates[way], stored = m->stored[way];
		s64 first = m->first_at[way];

		if (max(rate, stored) - min(rate, stored) > stored / MOVED_PART)
			due = min(due, first > m->stored_at ? first : m->stored_at + STORE_GAP_US);
	}
	return due;
}

s64 memory_tend(struct memory *m)
{
	s64 due = due_at(m);

	if (due == NEVER || monotonic_us() < due)
		return due;
	memory_flush(m);
	return due_at(m);
}
