/* SPDX-License-Identifier: GPL-2.0 */
/* Makes plain lines of a file as editors save it, and as people paste into it. */
#ifndef SERVICE_TEXT_H
#define SERVICE_TEXT_H

#include <stdbool.h>
#include <stddef.h>

/* Two bytes of UTF-16 may become three. */
#define DECODED_SIZE(bytes)	((bytes) / 2 * 3 + 2)

/* Fills @text with UTF-8 that has no NUL inside. False if the bytes are broken UTF-16. */
bool decode_text(const char *bytes, size_t size, char *text);

/* Cuts the next line off *@text, without its comment and its outer blanks. NULL at the end. */
char *next_line(char **text);

char *trim(char *text);
/* Steps over @prefix, if *@text starts with it. */
bool skip(char **text, const char *prefix);
bool ends_with(const char *text, const char *suffix);
bool has_word(const char *text, const char *word);
void to_lower(char *text);

#endif
