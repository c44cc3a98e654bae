// SPDX-License-Identifier: GPL-2.0
/* Any bytes, as a device's name, as an earlier recording and as subtcp's groups. A name comes out
 * with no control character, and loses nothing.
 */
#include <assert.h>
#include <locale.h>
#include <stdint.h>
#include <stdlib.h>

#include "recording.c"
#include "subtcp_stats.c"

static void check_text(const char *bytes, const char *text)
{
	for (; *bytes; bytes++) {
		unsigned char byte = *bytes;
		char stand_in[STAND_IN_LEN + 1];

		snprintf(stand_in, sizeof(stand_in), STAND_IN, byte);
		if (*text == *bytes) {
			assert(byte >= ' ' && byte != 0x7f);
			assert(byte != 0xc2 || (unsigned char)text[1] >= 0xa0);
			text++;
		} else {
			assert(!strncmp(text, stand_in, STAND_IN_LEN));
			text += STAND_IN_LEN;
		}
	}
	assert(!*text);
}

static void check_groups(FILE *f)
{
	struct subtcp_stats s = {};

	rewind(f);
	read_groups(&s, f);
	assert(s.group_count <= GROUPS_SHOWN);
	for (size_t i = 0; i < s.group_count; i++) {
		assert(!strpbrk(s.groups[i].address, "\"\\\n"));
		assert(!i || s.groups[i - 1].connections >= s.groups[i].connections);
	}
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	char *name = strndup((const char *)data, size < IF_NAMESIZE ? size : IF_NAMESIZE - 1);
	FILE *f = size ? fmemopen((void *)data, size, "r") : NULL;
	unsigned int columns = f ? recorded_columns(f) : 0;

	setlocale(LC_CTYPE, "C.UTF-8");
	check_text(name, name_as_text(name).s);
	assert(!columns || (columns >= FEWEST_COLUMNS && column_name(columns)));
	if (f) {
		check_groups(f);
		fclose(f);
	}
	free(name);
	return 0;
}
