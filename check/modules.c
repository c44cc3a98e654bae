// SPDX-License-Identifier: GPL-2.0
/* Are the modules there, for this kernel and the next, and of one version? */
#include <glob.h>
#include <stdio.h>
#include <string.h>
#include <sys/utsname.h>
#include <ared/kernels.h>

#include "checks.h"
#include "stats/stats.h"

struct module modules[] = {
	{ .name = "sch_ared" },
	{ .name = "tcp_subtcp", .algorithm = "subtcp" },
	{ .name = "tcp_ecnab", .algorithm = "ecnab" },
	{ .name = "tcp_lildh", .algorithm = "lildh" },
	{ .name = "tcp_vegas_afr", .algorithm = "vegas_afr" },
	{}
};

static char *read_index(const char *release)
{
	return read_file(str("/lib/modules/%s/modules.dep", release), NULL);
}

/* A line of the index starts with a module's path, which may end in .ko.xz. */
static const char *find_file(const char *index, const char *release, const char *name)
{
	const char *wanted = str("/%s.ko", name);
	const char *at = index ? strstr(index, wanted) : NULL, *path;

	if (!at)
		return NULL;
	while (at > index && at[-1] != '\n' && at[-1] != ' ')
		at--;
	path = str("%.*s", (int)strcspn(at, " :\n"), at);
	if (*path != '/')
		path = str("/lib/modules/%s/%s", release, path);
	return exists(path) ? path : NULL;
}

/* modinfo knows how this distribution compresses and signs. One run does for all. */
static void read_files(void)
{
	const char *argv[COUNT(modules) + 1] = { find_program("modinfo") };
	const char *output;
	int argc = 1;

	for_each_module(m)
		if (m->file)
			argv[argc++] = m->file;
	if (!argv[0] || argc == 1)
		return;

	output = output_of(argv);
	for_each_module(m) {
		const char *start = m->file ? strstr(output, str(" %s\n", m->file)) : NULL;
		const char *end, *info;

		if (!start)
			continue;
		end = strstr(start, "\nfilename:") ?: strchr(start, '\0');
		info = str("%.*s", (int)(end - start), start);
		m->version = line_after(info, "version:");
		m->checksum = line_after(info, "srcversion:");
		m->signer = line_after(info, "signer:");
	}
}

static void survey(const char *release)
{
	const char *index = read_index(release);

	for_each_module(m) {
		m->file = find_file(index, release, m->name);
		m->loaded = exists(str("/sys/module/%s", m->name));
		m->loaded_version = read_line(str("/sys/module/%s/version", m->name));
		m->loaded_checksum = read_line(str("/sys/module/%s/srcversion", m->name));
	}
	read_files();
}

/* 100 * major + minor, or 0. */
static int series_of(const char *release)
{
	int major, minor;

	return sscanf(release, "%4d.%4d", &major, &minor) == 2 ? major * 100 + minor : 0;
}

static const char *series_name(int series)
{
	return str("%d.%d", series / 100, series % 100);
}

/* Each word of the list is a series or a release, and stands for all within it. */
static bool is_broken(const char *release)
{
	char *list = str("%s", ARED_BROKEN_KERNELS);

	for (char *word = strtok(list, " "); word; word = strtok(NULL, " "))
		if (!strncmp(release, word, strlen(word)) && strchr(".+-", release[strlen(word)]))
			return true;
	return false;
}

static void check_known(const char *release)
{
	if (series_of(release) > ARED_NEWEST_KERNEL && !is_broken(release))
		report(NOTE, "kernel-untested", NULL,
		       "Linux %s is newer than %s, the newest that ared %s is tested on. %s",
		       release, series_name(ARED_NEWEST_KERNEL), ARED_VERSION,
		       "If it misbehaves there, look for a newer ared.");
}

static bool check_headers(enum severity severity, const char *release)
{
	const char *fix;

	if (exists(str("/lib/modules/%s/build/Makefile", release)))
		return true;
	fix = install_command(str("linux-headers-%s", quoted(release)),
			      str("kernel-devel-%s", quoted(release)), "linux-headers");
	report(severity, "headers-missing", fix,
	       "The headers of Linux %s are not installed, so ared cannot be built for it.",
	       release);
	return false;
}

/* Reports what stands in the way of a build. Returns the command for one, or
 * NULL if there can be none.
 */
static const char *check_buildable(enum severity severity, const char *release)
{
	const char *error, *log;

	if (series_of(release) < ARED_OLDEST_KERNEL || is_broken(release)) {
		report(severity, "kernel-unsupported", NULL,
		       "ared %s does not work on Linux %s: %s. Boot another kernel.", ARED_VERSION,
		       release, is_broken(release) ? "it is known to break there" :
		       str("it needs %s or later", series_name(ARED_OLDEST_KERNEL)));
		return NULL;
	}
	if (check_headers(severity, release)) {
		error = dkms_build_error(release, &log);
		if (error)
			report(severity, "build-failed", str("cat %s", quoted(log)),
			       "DKMS could not build ared for Linux %s: %s", release, error);
	}
	return build_command(release);
}

static void check_present(const char *release)
{
	const char *installed = NULL, *transient = NULL, *missing = NULL;

	for_each_module(m) {
		const char **list = m->file ? &installed : m->loaded ? &transient : &missing;

		*list = append(*list, ", ", m->name);
	}

	if (installed)
		report(OK, "modules", NULL, "Installed for Linux %s: %s.", release, installed);
	if (transient)
		report(WARNING, "module-not-installed", build_command(release),
		       "Loaded but not installed, and so gone after a reboot: %s.", transient);
	if (missing) {
		/* Each module works alone, and someone may have wanted just one. */
		enum severity severity = modules[0].file || modules[0].loaded ? WARNING : ERROR;
		const char *fix = check_buildable(severity, release);

		report(severity, "module-missing", fix, "Not installed for Linux %s: %s.",
		       release, missing);
	} else if (dkms_version()) {
		check_headers(WARNING, release);
	}
}

static void check_loadable(void)
{
	const char *waiting = NULL;

	for_each_module(m)
		if (m->file && !m->loaded)
			waiting = append(waiting, " ", m->name);
	if (waiting && read_number("/proc/sys/kernel/modules_disabled", 0))
		report(modules[0].loaded ? NOTE : ERROR, "loading-disabled",
		       str("printf '%%s\\n' %s >>/etc/modules-load.d/ared.conf  # and reboot",
			   waiting),
		       "kernel.modules_disabled is set, so these can be loaded only at boot: %s.",
		       waiting);
}

static bool differ(const char *a, const char *b)
{
	return a && b && strcmp(a, b);
}

void report_old_module(void)
{
	static bool reported;

	if (!reported)
		report(ERROR, "module-too-old",
		       modules[0].file && !differ(modules[0].version, ARED_VERSION) ?
		       "modprobe -r sch_ared && modprobe sch_ared" : reinstall_command(),
		       OLD_MODULE_TEXT);
	reported = true;
}

static void check_versions(void)
{
	const char *strays = NULL, *loaded = modules[0].loaded_version;

	if (loaded && strverscmp(loaded, ARED_VERSION) < 0)
		report_old_module();

	for_each_module(m) {
		const char *version = m->file ? m->version : m->loaded_version;

		if (differ(version, ARED_VERSION))
			strays = append(strays, ", ", str("%s is %s", m->name, version));
		if (differ(m->version, m->loaded_version) ||
		    differ(m->checksum, m->loaded_checksum))
			report(WARNING, "reload-needed",
			       str("modprobe -r %s && modprobe %s", m->name, m->name),
			       "The %s that is loaded (%s) is not the build that is installed (%s).",
			       m->name, m->loaded_version ?: "no version",
			       m->version ?: "no version");
	}
	if (strays)
		report(WARNING, "version-mismatch", reinstall_command(),
		       "ared-check is version %s, but %s.", ARED_VERSION, strays);
}

/* Boot loaders start the newest kernel, which may have come after ared did. */
static void check_next_kernel(const char *running)
{
	const char *newest = running;
	glob_t found;

	if (!modules[0].file || glob("/lib/modules/*/kernel", 0, NULL, &found))
		return;
	for (size_t i = 0; i < found.gl_pathc; i++) {
		const char *name = found.gl_pathv[i] + strlen("/lib/modules/");
		const char *release = str("%.*s", (int)strcspn(name, "/"), name);

		if (strverscmp(release, newest) > 0)
			newest = release;
	}
	globfree(&found);

	if (newest == running)
		return;
	check_known(newest);
	if (!find_file(read_index(newest), newest, modules[0].name))
		report(WARNING, "next-kernel", check_buildable(WARNING, newest),
		       "Linux %s is installed too, and has no ared: booting it would lose it.",
		       newest);
}

void check_modules(void)
{
	struct utsname system;

	uname(&system);
	survey(system.release);
	check_present(system.release);
	check_known(system.release);
	check_loadable();
	check_versions();
	check_next_kernel(system.release);
}
