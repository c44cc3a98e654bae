// SPDX-License-Identifier: GPL-2.0
/* Does tc load the plugin? tc itself says "Unknown qdisc" whatever the cause. */
#include <dlfcn.h>
#include <stdlib.h>
#include <string.h>

#include "checks.h"

static bool ends_with(const char *text, const char *end)
{
	return strlen(text) >= strlen(end) && !strcmp(strchr(text, '\0') - strlen(end), end);
}

/* The one folder that is compiled into tc, or NULL if it has none. */
static const char *builtin_folder(const char *tc)
{
	size_t size = 0;
	char *binary = read_file(tc, &size);

	for (size_t at = 0; at < size; at += strlen(binary + at) + 1) {
		char *text = binary + at;

		if (*text != '/' || !strstr(text, "/lib"))
			continue;
		if (ends_with(text, "/tc/"))
			text[strlen(text) - 1] = '\0';
		if (ends_with(text, "/tc"))
			return text;
	}
	return NULL;
}

static const char *why_not_loadable(const char *path)
{
	const char *error;

	if (dlopen(path, RTLD_LAZY))
		return "it is not ared's plugin";
	error = dlerror();
	/* That much is to be expected outside tc. */
	if (strstr(error, "undefined symbol"))
		return "the file is sound, but this tc does not offer what a plugin needs";
	return error;
}

static void explain_failure(const char *tc)
{
	const char *chosen = getenv("TC_LIB_DIR"), *builtin = builtin_folder(tc), *path;

	if (!builtin) {
		report(ERROR, "tc-missing", install_command("iproute2", "iproute-tc", "iproute2"),
		       "%s is not iproute2's tc, and takes no plugins.", tc);
		return;
	}

	path = str("%s/q_ared.so", chosen ?: builtin);
	if (exists(path))
		report(ERROR, "plugin-unloadable", reinstall_command(),
		       "tc cannot load %s (%s), and so says \"Unknown qdisc\".",
		       path, why_not_loadable(path));
	else if (chosen && exists(str("%s/q_ared.so", builtin)))
		report(ERROR, "plugin-missing", "unset TC_LIB_DIR",
		       "TC_LIB_DIR sends tc to %s, but the plugin is in %s.", chosen, builtin);
	else
		report(ERROR, "plugin-missing", reinstall_command(),
		       "tc looks for its plugin at %s, which is not there, and so says %s.",
		       path, "\"Unknown qdisc\"");
}

void check_plugin(void)
{
	const char *tc = find_program("tc"), *help, *version;

	if (!tc) {
		report(ERROR, "tc-missing", install_command("iproute2", "iproute-tc", "iproute2"),
		       "tc is not installed.");
		return;
	}

	/* This names no device, and tc stops at "help" before it asks the kernel. */
	help = output_of((const char *[]){ tc, "qdisc", "add", "ared", "help", NULL });
	version = line_after(help, "Plugin version");
	if (!version)
		explain_failure(tc);
	else if (strcmp(version, ARED_VERSION))
		report(WARNING, "version-mismatch", reinstall_command(),
		       "ared-check is version %s, but tc's plugin is %s.", ARED_VERSION, version);
	else
		report(OK, "plugin", NULL, "%s loads the plugin, version %s.", tc, version);
}
