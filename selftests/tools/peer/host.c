// SPDX-License-Identifier: GPL-2.0
#define _GNU_SOURCE
#include <fcntl.h>
#include <net/if.h>
#include <netinet/in.h>
#include <sched.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <unistd.h>

#include <linux/if_tun.h>
#include <linux/inet_diag.h>
#include <linux/rtnetlink.h>
#include <linux/tcp.h>

#include "peer.h"

#define DEVICE		"peer0"
#define DEVICE_QUEUE	20000	/* packets: the tun device must never drop */
#define SEND_BUFFER	(64 << 20)
#define CHUNK		64	/* segments in one write */

struct host host;

const u8 host_v4[4] = { 192, 0, 2, 1 }, peer_v4[4] = { 192, 0, 2, 2 };
const u8 host_v6[16] = { 0xfd, [15] = 1 }, peer_v6[16] = { 0xfd, [15] = 2 };

struct request {
	struct nlmsghdr header;
	char body[128];
};

static void append(struct request *r, const void *data, size_t len)
{
	memcpy((char *)r + r->header.nlmsg_len, data, len);
	r->header.nlmsg_len += NLMSG_ALIGN(len);
}

static void append_attr(struct request *r, int type, const void *data, size_t len)
{
	struct rtattr attr = { RTA_LENGTH(len), type };

	append(r, &attr, sizeof(attr));
	append(r, data, len);
}

static void submit(struct request *r, int type, const char *what)
{
	int fd = socket(AF_NETLINK, SOCK_RAW, NETLINK_ROUTE);
	struct {
		struct nlmsghdr header;
		struct nlmsgerr result;
	} reply;

	r->header.nlmsg_type = type;
	r->header.nlmsg_flags = NLM_F_REQUEST | NLM_F_ACK;
	if (send(fd, r, r->header.nlmsg_len, 0) < 0 || recv(fd, &reply, sizeof(reply), 0) < 0)
		err(1, "%s", what);
	if (reply.result.error)
		errx(1, "%s: %s", what, strerror(-reply.result.error));
	close(fd);
}

static void set_link(int attr, u32 value)
{
	struct ifinfomsg link = {
		.ifi_index = if_nametoindex(DEVICE), .ifi_flags = IFF_UP, .ifi_change = IFF_UP,
	};
	struct request r = { .header.nlmsg_len = NLMSG_HDRLEN };

	append(&r, &link, sizeof(link));
	append_attr(&r, attr, &value, sizeof(value));
	submit(&r, RTM_SETLINK, "setting up " DEVICE);
}

static void add_address(int family, const u8 *address, size_t len)
{
	struct ifaddrmsg msg = {
		.ifa_family = family, .ifa_prefixlen = len * 8 - 8, .ifa_flags = IFA_F_NODAD,
		.ifa_index = if_nametoindex(DEVICE),
	};
	struct request r = { .header.nlmsg_len = NLMSG_HDRLEN };

	append(&r, &msg, sizeof(msg));
	append_attr(&r, IFA_LOCAL, address, len);
	submit(&r, RTM_NEWADDR, "adding an address");
}

void host_sysctl(const char *setting)
{
	const char *value = strchr(setting, '=');
	char path[128];
	int fd;

	if (!value)
		errx(2, "sysctl needs KEY=VALUE, not '%s'", setting);
	snprintf(path, sizeof(path), "/proc/sys/net/ipv4/%.*s", (int)(value - setting), setting);
	fd = open(path, O_WRONLY);
	if (fd < 0 || write(fd, value + 1, strlen(value + 1)) < 0)
		err(1, "sysctl %s", setting);
	close(fd);
}

void host_isolate(void)
{
	if (unshare(CLONE_NEWNET))
		err(1, "making a network namespace");
	host_sysctl("tcp_ecn=1");
}

void host_open_device(void)
{
	struct ifreq request = { .ifr_name = DEVICE, .ifr_flags = IFF_TUN | IFF_NO_PI };

	host.tun = open("/dev/net/tun", O_RDWR | O_NONBLOCK | O_CLOEXEC);
	if (host.tun < 0 || ioctl(host.tun, TUNSETIFF, &request))
		err(1, "making a tun device");
	set_link(IFLA_TXQLEN, DEVICE_QUEUE);
	add_address(AF_INET, host_v4, sizeof(host_v4));
	add_address(AF_INET6, host_v6, sizeof(host_v6));
}

static void set_option(int level, int name, int value)
{
	if (setsockopt(host.sock, level, name, &value, sizeof(value)))
		err(1, "socket option %d", name);
}

void host_set_cc(const char *name)
{
	if (setsockopt(host.sock, IPPROTO_TCP, TCP_CONGESTION, name, strlen(name)))
		err(1, "congestion control %s", name);
}

static void send_syn(const struct sockaddr *to, socklen_t len)
{
	if (script.fastopen) {
		set_option(IPPROTO_TCP, TCP_FASTOPEN_NO_COOKIE, 1);
		if (sendto(host.sock, "hello", 5, MSG_FASTOPEN, to, len) != 5)
			err(1, "Fast Open");
	} else if (connect(host.sock, to, len) && errno != EINPROGRESS) {
		err(1, "connect");
	}
}

/* Sends the SYN. Closing resets, so that no socket outlives the program. */
void host_connect(void)
{
	struct sockaddr_in6 v6 = { .sin6_family = AF_INET6, .sin6_port = htons(PEER_PORT) };
	struct sockaddr_in v4 = { .sin_family = AF_INET, .sin_port = htons(PEER_PORT) };
	struct sockaddr *to = script.ipv6 ? (struct sockaddr *)&v6 : (struct sockaddr *)&v4;
	struct linger reset = { .l_onoff = 1 };

	if (!script.gso)
		set_link(IFLA_GSO_MAX_SEGS, 1);
	memcpy(&v4.sin_addr, peer_v4, sizeof(peer_v4));
	memcpy(&v6.sin6_addr, peer_v6, sizeof(peer_v6));

	host.sock = socket(to->sa_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
	if (host.sock < 0 || setsockopt(host.sock, SOL_SOCKET, SO_LINGER, &reset, sizeof(reset)))
		err(1, "socket");
	set_option(SOL_SOCKET, SO_SNDBUFFORCE, SEND_BUFFER);
	set_option(IPPROTO_TCP, TCP_NODELAY, 1);
	if (script.max_pacing)
		set_option(SOL_SOCKET, SO_MAX_PACING_RATE, script.max_pacing);
	if (*script.cc)
		host_set_cc(script.cc);
	send_syn(to, script.ipv6 ? sizeof(v6) : sizeof(v4));
	if (script.syn_sent_cc)
		host_set_cc(script.syn_sent_cc);
}

void host_write_up_to(s64 segments)
{
	while (host.written < segments) {
		s64 count = min_t(s64, segments - host.written, CHUNK);

		if (write(host.sock, stream_at(host.written * MSS), count * MSS) != count * MSS)
			err(1, "writing segment %lld", host.written + 1);
		host.written += count;
	}
}

/* The stream repeats with a prime period, so that a misplaced segment shows. */
const u8 *stream_at(s64 offset)
{
	enum { PERIOD = 251 };
	static u8 bytes[CHUNK * MSS + PERIOD];

	if (!bytes[1])
		for (size_t i = 0; i < sizeof(bytes); i++)
			bytes[i] = i % PERIOD;
	return bytes + offset % PERIOD;
}

/* Its output goes to stderr, since stdout is the trace. */
void host_run(const char *command)
{
	char *line;

	if (asprintf(&line, "exec >&2; %s", command) < 0 || system(line))
		errx(1, "failed: %s", command);
	free(line);
}

void host_print_state(void)
{
	static const char *const states[] = { "open", "disorder", "cwr", "recovery", "loss" };
	union tcp_cc_info cc = {};
	struct tcp_info i = {};
	socklen_t len = sizeof(i), cc_len = sizeof(cc);

	if (getsockopt(host.sock, IPPROTO_TCP, TCP_INFO, &i, &len) ||
	    getsockopt(host.sock, IPPROTO_TCP, TCP_CC_INFO, &cc, &cc_len))
		err(1, "reading the socket's state");
	if (i.tcpi_sacked + i.tcpi_lost > i.tcpi_unacked || i.tcpi_retrans > i.tcpi_unacked)
		errx(1, "of %u segments, %u are sacked, %u lost and %u resent", i.tcpi_unacked,
		     i.tcpi_sacked, i.tcpi_lost, i.tcpi_retrans);

	printf(" %s %u %u %u %.3f %.3f %u %u %.3f\n", states[i.tcpi_ca_state], i.tcpi_snd_cwnd,
	       i.tcpi_snd_ssthresh, i.tcpi_unacked - i.tcpi_sacked - i.tcpi_lost + i.tcpi_retrans,
	       (double)i.tcpi_pacing_rate / MSS, i.tcpi_rtt / 1e3, i.tcpi_backoff,
	       i.tcpi_reordering, cc_len == sizeof(cc.vegas) ? cc.vegas.tcpv_rtt / 1e3 : 0);
}
