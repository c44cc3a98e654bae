// SPDX-License-Identifier: GPL-2.0
/* A slow cable between two SLIP devices, which unlike veth push back on their qdiscs. Prints
 * their names, and holds them. Each has some 10 kB of buffer below its qdisc.
 *
 *	serial BYTES-A-SECOND
 */
#define _GNU_SOURCE
#include <err.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <termios.h>
#include <time.h>
#include <unistd.h>
#include <sys/ioctl.h>
#include <sys/prctl.h>
#include <linux/if.h>

#define NSEC_PER_SEC	1000000000LL
#define CHUNK_BYTES	1500
/* A late wake-up is made up for, by so much. */
#define SLACK_NS	1000000

/* Returns the far side of the device's terminal. */
static int make_end(void)
{
	int master = posix_openpt(O_RDWR | O_NOCTTY), discipline = N_SLIP, slave;
	char name[IFNAMSIZ];
	struct termios raw;

	if (master < 0 || unlockpt(master))
		err(1, "no terminal");
	slave = open(ptsname(master), O_RDWR | O_NOCTTY);
	tcgetattr(slave, &raw);
	cfmakeraw(&raw);
	if (tcsetattr(slave, TCSANOW, &raw) || ioctl(slave, TIOCSETD, &discipline) ||
	    ioctl(slave, SIOCGIFNAME, name))
		err(1, "no SLIP");
	puts(name);
	return master;
}

static void relay(int from, int to, long long rate)
{
	char bytes[CHUNK_BYTES];
	long long free_at = 0, least;
	struct timespec t;
	ssize_t len;

	while ((len = read(from, bytes, sizeof(bytes))) > 0 && write(to, bytes, len) == len) {
		clock_gettime(CLOCK_MONOTONIC, &t);
		least = t.tv_sec * NSEC_PER_SEC + t.tv_nsec - SLACK_NS;
		free_at = (free_at > least ? free_at : least) + len * NSEC_PER_SEC / rate;
		t = (struct timespec){ free_at / NSEC_PER_SEC, free_at % NSEC_PER_SEC };
		clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &t, NULL);
	}
	err(1, "the cable has broken");
}

int main(int argc, char **argv)
{
	long long rate = argc == 2 ? atoll(argv[1]) : 0;
	int ends[2], back;

	if (rate <= 0)
		errx(2, "Usage: serial BYTES-A-SECOND");
	ends[0] = make_end();
	ends[1] = make_end();
	fflush(stdout);
	back = !fork();
	if (back)
		prctl(PR_SET_PDEATHSIG, SIGKILL);
	relay(ends[back], ends[!back], rate);
}
