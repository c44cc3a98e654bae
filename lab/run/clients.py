# SPDX-License-Identifier: GPL-2.0
"""Clients with paths of their own.

    the last router ==the client's queue==> cN, where lab_client.c drops and delays
                    <-- netem: the round trip, jitter, batches and the way back's rate
"""
from dataclasses import replace
from ipaddress import IPv4Address

from describe.scenario import Client, Link, Scenario
from run.network import Network, bottleneck, htb_class, quick_acks

# With any rate, netem's jitter keeps packets in order.
UNLIMITED = 10**11
# The way back's buffer, where it is a bottleneck.
BACK_BUFFER_S = 0.2
PACKET_BITS = 8 * 1514
HOMES_NET, LINKS_NET = int(IPv4Address("192.168.0.2")), int(IPv4Address("10.0.0.2"))
NAT_MODULES = ("nft_chain_nat", "nft_masq")


def end_of(index: int, alias: int = 0) -> tuple[str, str]:
    """Its namespace, which also names the router's port, and its address."""
    return f"c{index}", f"10.4.{index}.{alias}" if alias else f"10.3.{index}.2"


def way_back(verb: str, client: Client) -> str:
    limit = 1000_000
    if client.back_rate:
        # netem's limit counts the packets that it only delays, the ACKs among them.
        seconds = BACK_BUFFER_S + client.rtt_ms / 1000
        limit = 10 + round(seconds * (client.back_rate + client.rate) / PACKET_BITS)
    return (f"qdisc {verb} dev eth0 root netem limit {limit} "
            f"delay {client.rtt_ms:g}ms {client.jitter_ms:g}ms "
            f"rate {client.back_rate or UNLIMITED}bit "
            f"slot {0.9 * client.batch_ms:g}ms {1.1 * client.batch_ms:g}ms")


def way_out(client: Client, port: str) -> list[str]:
    kind, _, burst = client.queue.partition(" ")
    if kind == "police":
        return [f"qdisc add dev {port} clsact",
                f"filter add dev {port} egress matchall action police rate {client.rate}bit "
                f"burst {burst} mtu 2000 drop"]
    return bottleneck(Link(client.rate, client.queue), port) if client.rate else []


def add_all(net: Network, scenario: Scenario) -> None:
    router = f"r{len(scenario.links)}"
    net.tc.setdefault(router, [])
    for i, link in enumerate(scenario.links if scenario.clients else ()):
        net.ip[f"r{i}"].append(f"route add 10.3.0.0/16 via 10.0.{i}.2")
    for i, client in enumerate(scenario.clients):
        name, _ = end_of(i)
        net.join(f"10.3.{i}", (router, name), (name, "eth0"))
        net.ip[name] += ["link set eth0 gso_max_segs 1", f"route add default via 10.3.{i}.1"
                         + quick_acks(client.ack_delay_ms)]
        net.tc[router] += way_out(client, name)
        net.tc[name] = [way_back("add", client)]
        if any(flows.alias and flows.client == i for flows in scenario.flows):
            net.ip[name].append(f"route add local 10.4.{i}.0/24 dev lo")
            for hop in range(len(scenario.links)):
                net.ip[f"r{hop}"].append(f"route add 10.4.{i}.0/24 via 10.0.{hop}.2")
            net.ip[router].append(f"route add 10.4.{i}.0/24 via 10.3.{i}.2")


def start_nat(scenario: Scenario) -> list[str]:
    """Shell commands."""
    hidden = ", ".join(end_of(i)[1] for i, client in enumerate(scenario.clients) if client.nat)
    rules = f"type nat hook postrouting priority srcnat; ip saddr {{ {hidden} }} masquerade;"
    return [f"nsenter --net=/run/netns/r{len(scenario.links)} "
            f"nft 'table ip nat {{ chain out {{ {rules} }}; }}'"] * bool(hidden)


def changes(scenario: Scenario) -> list[tuple[float, str]]:
    """Shell commands, and when to run them."""
    commands = []
    for i, client in enumerate(scenario.clients):
        name, _ = end_of(i)
        for change in client.changes:
            later = replace(client, rtt_ms=change.rtt_ms, batch_ms=change.batch_ms)
            commands.append((change.when, f"tc -n {name} {way_back('change', later)}"
                             if change.rate == client.rate else
                             f"tc -n r{len(scenario.links)} "
                             + htb_class("change", change.rate, name)))
    return commands


def fixture_settings(scenario: Scenario, seed: int) -> list[str]:
    clients, lines = list(scenario.clients), []
    if scenario.ack_delay_ms:
        clients = [Client(0, ack_delay_ms=scenario.ack_delay_ms)] * (
            1 + max(flows.lan for flows in scenario.flows))
        lines.append(f"set_param lab_client net {HOMES_NET if scenario.home else LINKS_NET:#x}")
    return lines + [f"echo {i} {client.ack_delay_ms} {round(10_000 * client.loss_pct)} {seed} "
                    ">/sys/module/lab_client/parameters/client" for i, client in enumerate(clients)]
