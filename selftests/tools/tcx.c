// SPDX-License-Identifier: GPL-2.0
/* Usage: tcx DEV VERDICT
 *
 * Attaches a tcx program named "bystander" to the ingress of DEV. It gives every packet
 * that verdict: 0 accepts it, and -1 hands it on. Exits with 4 if the kernel has no tcx.
 */
#include <err.h>
#include <errno.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <net/if.h>
#include <sys/syscall.h>
#include <linux/bpf.h>

/* Headers from before Linux 6.6 lack BPF_TCX_INGRESS. */
#define TCX_INGRESS	46

static int load(int verdict)
{
	const struct bpf_insn code[] = {
		{ .code = BPF_ALU64 | BPF_MOV | BPF_K, .dst_reg = BPF_REG_0, .imm = verdict },
		{ .code = BPF_JMP | BPF_EXIT },
	};
	static union bpf_attr attr;

	attr.prog_type = BPF_PROG_TYPE_SCHED_CLS;
	attr.insns = (uintptr_t)code;
	attr.insn_cnt = sizeof(code) / sizeof(*code);
	attr.license = (uintptr_t)"GPL";
	strcpy(attr.prog_name, "bystander");
	return syscall(SYS_bpf, BPF_PROG_LOAD, &attr, sizeof(attr));
}

int main(int argc, char **argv)
{
	static union bpf_attr attr;
	int program;

	if (argc != 3)
		errx(2, "usage: tcx DEV VERDICT");
	program = load(atoi(argv[2]));
	if (program < 0)
		err(1, "cannot load the program");
	attr.target_fd = if_nametoindex(argv[1]);
	attr.attach_bpf_fd = program;
	attr.attach_type = TCX_INGRESS;
	if (syscall(SYS_bpf, BPF_PROG_ATTACH, &attr, sizeof(attr)))
		err(errno == EINVAL ? 4 : 1, "cannot attach the program");
	return 0;
}
