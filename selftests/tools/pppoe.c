// SPDX-License-Identifier: GPL-2.0
/* Makes a ppp device for one end of a PPPoE session, with no negotiation, and holds it.
 *
 *	pppoe DEV PEER-MAC
 */
#include <fcntl.h>
#include <stdio.h>
#include <unistd.h>
#include <netinet/ether.h>
#include <netinet/in.h>
#include <sys/ioctl.h>
#include <linux/if_pppox.h>
#include <linux/ppp-ioctl.h>

int main(int argc, char **argv)
{
	struct sockaddr_pppox peer __attribute__((__aligned__(8))) = {
		AF_PPPOX, PX_PROTO_OE, .sa_addr.pppoe.sid = htons(1)
	};
	const void *address = &peer;
	int session = socket(AF_PPPOX, SOCK_STREAM, PX_PROTO_OE), index, unit = -1;
	int channel = open("/dev/ppp", O_RDWR), device = open("/dev/ppp", O_RDWR);

	if (argc != 3 || !ether_aton_r(argv[2], (void *)peer.sa_addr.pppoe.remote)) {
		fputs("Usage: pppoe DEV PEER-MAC\n", stderr);
		return 2;
	}
	snprintf(peer.sa_addr.pppoe.dev, sizeof(peer.sa_addr.pppoe.dev), "%s", argv[1]);
	if (connect(session, address, sizeof(peer)) || ioctl(session, PPPIOCGCHAN, &index) ||
	    ioctl(channel, PPPIOCATTCHAN, &index) || ioctl(device, PPPIOCNEWUNIT, &unit) ||
	    ioctl(channel, PPPIOCCONNECT, &unit)) {
		perror("pppoe");
		return 1;
	}
	return pause();
}
