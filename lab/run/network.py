# SPDX-License-Identifier: GPL-2.0
"""The pieces of a test network: namespaces, the cables between them, and bottlenecks."""
from describe.scenario import Link

# Keeps its own time, so it needs no htb above it.
SELF_SHAPED = "lab_atm"


class Network:
    """Each namespace's commands for ip and tc, so that each tool starts once there."""

    def __init__(self, mtu: int) -> None:
        self.mtu = mtu
        self.ip: dict[str, list[str]] = {}
        self.tc: dict[str, list[str]] = {}

    def join(self, subnet: str, near: tuple[str, str], far: tuple[str, str],
             tx_queues: int = 1) -> None:
        """A veth pair, made in `near`. Neighbours are fixed, as a full queue would lose ARP."""
        tx, rx = (f" num{way}queues {tx_queues}" * (tx_queues > 1) for way in ("tx", "rx"))
        self.ip.setdefault(near[0], []).append(
            f"link add {near[1]}{tx} type veth peer name {far[1]}{rx} netns {far[0]}")
        for (namespace, device), me, other in (near, 1, 2), (far, 2, 1):
            self.ip.setdefault(namespace, []).extend([
                f"link set {device} address 02:00:00:00:00:0{me} mtu {self.mtu} "
                "addrgenmode none",
                f"link set {device} up",
                f"address add {subnet}.{me}/24 dev {device}",
                f"neighbour add {subnet}.{other} lladdr 02:00:00:00:00:0{other} dev {device}"])


def htb_class(verb: str, rate: int, device: str = "out") -> str:
    return f"class {verb} dev {device} parent 1: classid 1:1 htb rate {rate}bit quantum 1514"


def bottleneck(link: Link, device: str) -> list[str]:
    if link.shapes or link.queue == SELF_SHAPED:
        return [f"qdisc add dev {device} root handle 10: {link.queue}"]
    return [f"qdisc add dev {device} root handle 1: htb default 1",
            htb_class("add", link.rate, device),
            f"qdisc add dev {device} parent 1:1 handle 10: {link.queue}"]


def quick_acks(ack_delay_ms: int) -> str:
    """For a receiver's route: lab_client.c makes delayed ACKs out of prompt ones."""
    return " quickack 1" * bool(ack_delay_ms)
