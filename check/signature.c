// SPDX-License-Identifier: GPL-2.0
/* Would the kernel accept the modules' signatures? Answered without loading one. */
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "checks.h"

static bool signatures_are_enforced(void)
{
	const char *enforce = read_line("/sys/module/module/parameters/sig_enforce");
	const char *lockdown = read_line("/sys/kernel/security/lockdown");

	return (enforce && *enforce == 'Y') || (lockdown && !strstr(lockdown, "[none]"));
}

/* The certificate of that name that DKMS signs with, or NULL. */
static const char *find_certificate(const char *signer, char **der, size_t *size)
{
	static const char *const paths[] = {
		"/var/lib/dkms/mok.pub", "/var/lib/shim-signed/mok/MOK.der",
	};

	for (size_t i = 0; i < COUNT(paths); i++) {
		*der = read_file(paths[i], size);
		if (*der && memmem(*der, *size, signer, strlen(signer)))
			return paths[i];
	}
	return NULL;
}

static bool holds_key_id(const char *der, size_t size, const char *hex)
{
	unsigned char id[32];
	size_t len = 0;

	while (len < sizeof(id) && strspn(hex + 2 * len, "0123456789abcdef") >= 2 &&
	       sscanf(hex + 2 * len, "%2hhx", &id[len]) == 1)
		len++;
	return len && memmem(der, size, id, len);
}

/* /proc/keys lists a certificate as "NAME: KEY-ID". DKMS gives every key the same
 * name, so the id has to match too: an earlier installation's may be enrolled.
 */
static bool is_trusted(const char *keys, const char *signer)
{
	const char *entry = str(" %s: ", signer);
	bool have_certificate;
	size_t size;
	char *der;

	have_certificate = find_certificate(signer, &der, &size);
	for (const char *at = strstr(keys, entry); at; at = strstr(at + 1, entry))
		if (!have_certificate || holds_key_id(der, size, at + strlen(entry)))
			return true;
	return false;
}

static void report_untrusted(enum severity severity, const char *names, const char *signer)
{
	size_t size;
	char *der;

	report(severity, "signature-refused",
	       str("mokutil --import %s  # then reboot, and choose \"Enroll MOK\"",
		   find_certificate(signer, &der, &size) ?: "CERTIFICATE.der"),
	       "This kernel loads only modules signed with a key that it trusts. %s: %s.",
	       str("It lacks \"%s\", which signed", signer), names);
}

void check_signatures(void)
{
	const char *unsigned_names = NULL, *untrusted = NULL, *signer = NULL;
	enum severity severity = WARNING;
	bool unknown = false;
	const char *keys;

	if (!signatures_are_enforced())
		return;
	/* The kernel shows its own keys to root alone. */
	keys = geteuid() ? NULL : read_file("/proc/keys", NULL);

	for_each_module(m) {
		/* Without a version, modinfo has told us nothing. */
		if (!m->version || m->loaded)
			continue;
		if (!m->signer) {
			unsigned_names = append(unsigned_names, ", ", m->name);
		} else if (keys && !is_trusted(keys, m->signer)) {
			untrusted = append(untrusted, ", ", m->name);
			signer = m->signer;
		} else {
			unknown |= !keys;
			continue;
		}
		if (!m->algorithm)
			severity = ERROR;
	}

	if (unsigned_names)
		report(severity, "signature-missing", signing_command(),
		       "This kernel loads only signed modules, and these are not signed: %s.",
		       unsigned_names);
	if (untrusted)
		report_untrusted(severity, untrusted, signer);
	if (unknown)
		report(NOTE, "needs-root", "sudo ared-check",
		       "Only root can see whether the kernel trusts the modules' signature.");
}
