// SPDX-License-Identifier: GPL-2.0
#include <ctype.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "device.h"
#include "log.h"

const char *config_dir(void)
{
	const char *dir = getenv("ARED_CONFIG_DIR");

	return dir && *dir ? dir : "/etc/ared";
}

/* systemd-escape writes a dash as \x2d. False if the name is too long. */
static bool unescape(const char *text, char name[IF_NAMESIZE])
{
	for (int i = 0; i < IF_NAMESIZE; i++) {
		if (text[0] == '\\' && text[1] == 'x' && isxdigit((unsigned char)text[2]) &&
		    isxdigit((unsigned char)text[3])) {
			name[i] = strtoul((char[]){ text[2], text[3], '\0' }, NULL, 16);
			text += 4;
		} else {
			name[i] = *text++;
		}
		if (!name[i])
			return true;
	}
	return false;
}

static uint32_t add_to_crc(uint32_t crc, uint8_t byte)
{
	crc ^= (uint32_t)byte << 24;
	for (int bit = 0; bit < 8; bit++)
		crc = crc << 1 ^ (crc >> 31 ? 0x04c11db7 : 0);
	return crc;
}

/* What cksum(1) gives for the name as a line, so that a script can find the same. */
static uint32_t checksum(const char *name)
{
	uint32_t crc = 0;

	for (const char *c = name; *c; c++)
		crc = add_to_crc(crc, *c);
	return ~add_to_crc(add_to_crc(crc, '\n'), strlen(name) + 1);
}

bool name_device(struct device *dev, const char *instance)
{
	char name[IF_NAMESIZE];

	if (!unescape(instance, name) || !*name || strpbrk(name, "/: \t\n\v\f\r") ||
	    !strcmp(name, ".") || !strcmp(name, ".."))
		return fail("\"%s\" cannot be the name of a device", instance);
	strcpy(dev->name, name);
	if (snprintf(dev->ifb, sizeof(dev->ifb), "ifb-%s", name) >= IF_NAMESIZE)
		snprintf(dev->ifb, sizeof(dev->ifb), "ifb-%.3s%08x", name, checksum(name));
	if (snprintf(dev->config, PATH_MAX, "%s/%s.conf", config_dir(), name) >= PATH_MAX)
		return fail("ARED_CONFIG_DIR is too long");
	return true;
}
