// SPDX-License-Identifier: GPL-2.0
#include <errno.h>
#include <grp.h>
#include <link.h>
#include <stddef.h>
#include <unistd.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <linux/capability.h>
#include <linux/filter.h>
#include <linux/seccomp.h>

#include "confine.h"

#define NOBODY		65534

/* The flags in an AUDIT_ARCH_* constant. <linux/audit.h> clashes with <link.h> under musl. */
#define ARCH_64BIT	0x80000000U
#define ARCH_LE		0x40000000U

/* The linker's name for this program's own header. */
extern const ElfW(Ehdr) __ehdr_start;

/* Strict mode would do the same, but is refused under a container's filter. */
static bool forbid_calls(void)
{
	const unsigned int arch = __ehdr_start.e_machine | (sizeof(long) == 8 ? ARCH_64BIT : 0) |
				  (__ehdr_start.e_ident[EI_DATA] == ELFDATA2LSB ? ARCH_LE : 0);
	struct sock_filter code[] = {
		BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, arch)),
		BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, arch, 0, 4),
		BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr)),
		BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_read, 3, 0),
		BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_write, 2, 0),
		BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_exit_group, 1, 0),
		BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_KILL_PROCESS),
		BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
	};
	const struct sock_fprog program = { sizeof(code) / sizeof(*code), code };

	return !prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &program);
}

static bool drop_capabilities(void)
{
	struct __user_cap_header_struct header = { .version = _LINUX_CAPABILITY_VERSION_3 };
	struct __user_cap_data_struct none[_LINUX_CAPABILITY_U32S_3] = {};

	return !syscall(SYS_capset, &header, none);
}

/* A user namespace may have no nobody, and a small router's kernel no seccomp. Either will do. */
bool confine(int socket)
{
	bool is_nobody;

	if (syscall(SYS_close_range, 0, socket - 1, 0) ||
	    syscall(SYS_close_range, socket + 1, ~0U, 0))
		return false;
	is_nobody = !setgroups(0, NULL) && !setgid(NOBODY) && !setuid(NOBODY);
	return drop_capabilities() && !prctl(PR_SET_DUMPABLE, 0) &&
	       !prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) && (forbid_calls() || is_nobody);
}
