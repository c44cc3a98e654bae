/* SPDX-License-Identifier: GPL-2.0 */
/* What json-c leaves to its caller. */
#ifndef CHECK_JSON_H
#define CHECK_JSON_H

#include <json-c/json.h>

/* NULL gives null. */
void add_string(struct json_object *object, const char *key, const char *text);
void add_number(struct json_object *object, const char *key, unsigned long long number);

/* These return the new, empty value. */
struct json_object *add_array(struct json_object *object, const char *key);
struct json_object *add_element(struct json_object *array);

/* On one line. It is then freed. */
void print_json(struct json_object *object);

#endif
