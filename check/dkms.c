// SPDX-License-Identifier: GPL-2.0
/* How ared came onto this machine, and so how to build it again. */
#include <glob.h>
#include <string.h>
#include <sys/utsname.h>

#include "checks.h"

#define DKMS_TREE	"/var/lib/dkms/ared/"

/* The newest version that DKMS knows, or NULL. */
const char *dkms_version(void)
{
	const char *newest = NULL;
	glob_t found;

	if (glob(DKMS_TREE "[0-9]*/source/dkms.conf", 0, NULL, &found))
		return NULL;
	for (size_t i = 0; i < found.gl_pathc; i++) {
		const char *name = found.gl_pathv[i] + strlen(DKMS_TREE);
		const char *version = str("%.*s", (int)strcspn(name, "/"), name);

		if (!newest || strverscmp(version, newest) > 0)
			newest = version;
	}
	globfree(&found);
	return newest;
}

/* DKMS leaves its log in the build folder only if the build failed. Returns the
 * first line there that tells why, or NULL.
 */
const char *dkms_build_error(const char *release, const char **log)
{
	static const char *const signs[] = { "error:", "ERROR:", "not found", "No such", "***" };
	const char *version = dkms_version();
	char *text;

	if (!version)
		return NULL;
	*log = str(DKMS_TREE "%s/build/make.log", version);
	text = read_file(*log, NULL);
	if (!text || !strstr(text, str("for kernel %s ", release)))
		return NULL;

	for (char *line = strtok(text, "\n"); line; line = strtok(NULL, "\n"))
		for (size_t i = 0; i < COUNT(signs); i++)
			if (strstr(line, signs[i]))
				return line;
	return NULL;
}

const char *build_command(const char *release)
{
	const char *version = dkms_version();

	if (version)
		return str("dkms install --force ared/%s -k %s", quoted(version), quoted(release));
	return str("make install KDIR=/lib/modules/%s/build  # in ared's source", quoted(release));
}

/* DKMS signs what it builds, but only if it finds openssl to make a key with. */
const char *signing_command(void)
{
	const char *version = dkms_version();
	struct utsname system;

	if (!version)
		return "make uninstall install-dkms  # in ared's source; DKMS signs what it builds";
	uname(&system);
	return str("%s && dkms build --force ared/%s && %s",
		   install_command("openssl", "openssl", "openssl"), quoted(version),
		   build_command(system.release));
}

const char *reinstall_command(void)
{
	if (exists("/usr/share/doc/ared-tools/copyright"))
		return "apt-get install --reinstall ./ared-*.deb  # beside the two packages";
	return str("make %s  # in ared's source", dkms_version() ? "install-dkms" : "install");
}
