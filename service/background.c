// SPDX-License-Identifier: GPL-2.0
#include <fcntl.h>
#include <signal.h>
#include <unistd.h>
#include <sys/syscall.h>

#include "background.h"
#include "log.h"

/* A hook's caller may have closed the standard descriptors, which a lock or a socket would then
 * get. Or it reads some other pipe to its end, and would wait for as long as a daemon held that.
 * Or it ignores SIGCHLD, and no child could be waited for.
 */
void tidy_inheritance(void)
{
	int fd;

	do {
		fd = open("/dev/null", O_RDWR);
	} while (fd >= 0 && fd <= STDERR_FILENO);
	syscall(SYS_close_range, STDERR_FILENO + 1, ~0U, 0);
	signal(SIGCHLD, SIG_DFL);
}

/* It stays in its working folder, since the environment's paths may start there. */
void leave_caller(void)
{
	int null = open("/dev/null", O_RDWR);

	setsid();
	for (int fd = STDIN_FILENO; fd <= STDERR_FILENO; fd++)
		dup2(null, fd);
	close(null);
	use_syslog();
}
