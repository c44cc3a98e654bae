// SPDX-License-Identifier: GPL-2.0
#include "windows.h"

static const char usage[] =
"Usage: windows watch DEV in|out\n"
"         Until it is killed, reads the segments that go that way, as a receiver's. Then prints\n"
"         how many there were, how many moved the right edge back, and more, as JSON.\n"
"       windows forge DEV ONE_IN\n"
"         Until it is killed, follows one in so many segments that DEV sends with a copy that\n"
"         has random faults, and a checksum by which its destination will discard it.\n"
"       windows fill DEV PEER_DEV COUNT\n"
"         Makes up so many handshakes between the ends of a veth; with an empty peer, only SYNs.\n"
"       windows midstream DEV COUNT\n"
"         Sends a byte of each of so many made-up connections, with no handshake.\n"
"       windows transfer NAMESPACE ADDRESS PEER_ADDRESS BYTES plain|md5|mptcp|fastopen|again\n"
"         Asks a server at that address, in that namespace, for so many bytes; checks them,\n"
"         and that the connection was of that kind. The peer's is the address that it sees.\n"
"         Prints the milliseconds. With again, it first asks for a little, and pauses.\n";

static const struct command {
	const char *name;
	int args;
	int (*run)(char **args);
} commands[] = {
	{ "watch", 2, watch }, { "forge", 2, forge }, { "fill", 3, fill },
	{ "midstream", 2, midstream }, { "transfer", 5, transfer }, {}
};

int main(int argc, char **argv)
{
	for (const struct command *c = commands; c->name; c++)
		if (argc == 2 + c->args && !strcmp(argv[1], c->name))
			return c->run(argv + 2);
	fputs(usage, stderr);
	return 2;
}
