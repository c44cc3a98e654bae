// SPDX-License-Identifier: GPL-2.0
/* Gives this network namespace a BPF flow dissector, which takes every packet for
 * IPv4 and finds the protocol and place of the next header.
 */
#include <err.h>
#include <stddef.h>
#include <unistd.h>
#include <sys/syscall.h>
#include <linux/bpf.h>

#define KEY(field)	offsetof(struct bpf_flow_keys, field)
/* Where on the stack the IP header is copied. */
#define IP		(-24)

static const struct bpf_insn program[] = {
	{ BPF_LDX | BPF_MEM | BPF_DW, 6, 1, offsetof(struct __sk_buff, flow_keys), 0 },
	{ BPF_LDX | BPF_MEM | BPF_H, 7, 6, KEY(nhoff), 0 },
	/* bpf_skb_load_bytes(skb, nhoff, stack + IP, 20) */
	{ BPF_ALU64 | BPF_MOV | BPF_X, 2, 7, 0, 0 },
	{ BPF_ALU64 | BPF_MOV | BPF_X, 3, 10, 0, 0 },
	{ BPF_ALU64 | BPF_ADD | BPF_K, 3, 0, 0, IP },
	{ BPF_ALU64 | BPF_MOV | BPF_K, 4, 0, 0, 20 },
	{ BPF_JMP | BPF_CALL, 0, 0, 0, BPF_FUNC_skb_load_bytes },
	/* thoff = nhoff + 4 ihl */
	{ BPF_LDX | BPF_MEM | BPF_B, 1, 10, IP, 0 },
	{ BPF_ALU64 | BPF_AND | BPF_K, 1, 0, 0, 15 },
	{ BPF_ALU64 | BPF_LSH | BPF_K, 1, 0, 0, 2 },
	{ BPF_ALU64 | BPF_ADD | BPF_X, 1, 7, 0, 0 },
	{ BPF_STX | BPF_MEM | BPF_H, 6, 1, KEY(thoff), 0 },
	{ BPF_LDX | BPF_MEM | BPF_B, 1, 10, IP + 9, 0 },
	{ BPF_STX | BPF_MEM | BPF_B, 6, 1, KEY(ip_proto), 0 },
	{ BPF_ALU64 | BPF_MOV | BPF_K, 0, 0, 0, BPF_OK },
	{ BPF_JMP | BPF_EXIT, 0, 0, 0, 0 },
};

int main(void)
{
	static union bpf_attr load, attach;
	int fd;

	load.prog_type = BPF_PROG_TYPE_FLOW_DISSECTOR;
	load.insns = (unsigned long)program;
	load.insn_cnt = sizeof(program) / sizeof(*program);
	load.license = (unsigned long)"GPL";
	fd = syscall(SYS_bpf, BPF_PROG_LOAD, &load, sizeof(load));
	if (fd < 0)
		err(1, "loading");
	attach.attach_bpf_fd = fd;
	attach.attach_type = BPF_FLOW_DISSECTOR;
	if (syscall(SYS_bpf, BPF_PROG_ATTACH, &attach, sizeof(attach)))
		err(1, "attaching");
	return 0;
}
