# SPDX-License-Identifier: GPL-2.0
"""The survey's set-ups, drawn by seed. docs/survey.md states these distributions."""
import math
import random
from dataclasses import dataclass, replace

from describe.cases import Case
from describe.homes import ENDLESS
from describe.scenario import KBIT, MBIT, Change, Client, Flows, Link, Scenario

OURS, STOCK = "subtcp", "cubic"
PACKET = 1514
QUEUES = ("bfifo", "bfifo", "codel", "fq_codel", "ared", "police")
ACK_DELAYS_MS = {0: "Linux", 40: "FreeBSD", 200: "Windows"}
WORKLOADS = ("bulk", "bulk", "bulk", "reply", "requests", "video")
# What a VM can run in a few seconds. It bounds the path's size and a run's length.
RUN_PACKETS, PATH_PACKETS = 5000, 200
NUDGE = 1.003
SERVER_CLIENTS, SERVER_RATE, SERVER_SECONDS = 100, 2 * MBIT, 90
BYSTANDERS, BYSTANDER_RATE, BYSTANDER_SECONDS = 3, 5 * MBIT, 40
# Connections that may start together and pay nothing for it.
FREE_BURST = 8


class Dice(random.Random):
    def between(self, low: float, high: float) -> float:
        """As likely in one decade as in the next; to three digits."""
        return float(f"{math.exp(self.uniform(math.log(low), math.log(high))):.3g}")

    def chance(self, percent: float) -> bool:
        return 100 * self.random() < percent

    def sometimes(self, percent: float, low: float, high: float) -> float:
        return self.between(low, high) if self.chance(percent) else 0


@dataclass(frozen=True)
class Subject:
    """Flows that are judged."""
    group: int  # in the scenario's flows
    workload: str
    rivals: bool
    story: str
    opening_ms: float = 0  # the round trip that an opening may add to a reply


@dataclass(frozen=True)
class Setup:
    name: str
    scenario: Scenario  # with our sender
    subjects: tuple[Subject, ...]

    def stock(self) -> Scenario:
        flows = tuple(replace(f, cc=STOCK) if f.cc == OURS else f for f in self.scenario.flows)
        return replace(self.scenario, flows=flows, params=())

    def stock_again(self) -> Scenario:
        """In virtual time the same run can repeat to the packet, which would hide the noise."""
        first = self.stock()
        links = tuple(replace(link, rate=round(NUDGE * link.rate)) for link in first.links)
        clients = tuple(replace(c, rtt_ms=NUDGE * c.rtt_ms + 0.01) for c in first.clients)
        return replace(first, links=links, clients=clients)

    def runs(self) -> tuple[Scenario, ...]:
        return self.scenario, self.stock(), self.stock_again()


def draw_queue(dice: Dice, rate: int, rtt_ms: float, buffer_ms: float) -> str:
    buffer = max(4 * PACKET, round(rate * buffer_ms / 8000))
    kind = dice.choice(QUEUES)
    if kind == "police":
        return f"police {buffer}"
    case = Case(rate, rtt_ms, buffer, 1460, 0, 0, 0, (0, 0), 0)
    return case.bare_ared() if kind == "ared" else case.peer_queue(kind)


def draw_changes(dice: Dice, client: Client, time: float) -> tuple[Change, ...]:
    same = Change(round(time * dice.uniform(0.2, 0.5), 3), client.rate, client.rtt_ms,
                  client.batch_ms)
    factor = dice.choice((1 / dice.between(2, 5), dice.between(2, 5)))
    kind = dice.choices(("none", "pauses", "route", "rate"), (70, 10, 10, 10))[0]
    if kind == "pauses":
        return (replace(same, batch_ms=dice.between(50, 300)),
                replace(same, when=round(same.when + time / 3, 3)))
    if kind == "route":
        return (replace(same, rtt_ms=round(min(600, client.rtt_ms * factor), 3)),)
    if kind == "rate" and not client.queue.startswith("police"):
        return (replace(same, rate=round(max(50 * KBIT, client.rate * min(factor, 2)))),)
    return ()


def draw_client(dice: Dice, top_rate: int, time: float, rivals: bool) -> tuple[Client, float]:
    """Also returns how long to run, unless that is given. Rivals take most of the packets."""
    rtt_ms = dice.between(0.02, 2) if dice.chance(20) else dice.between(2, 600)
    rate = round(dice.between(100 * KBIT, min(top_rate, PATH_PACKETS * 8000 * PACKET / rtt_ms)))
    buffer_ms = min(dice.between(5, 1000), PATH_PACKETS * 8000 * PACKET / rate)
    alone = min(90, max(RUN_PACKETS * 8 * PACKET / rate, rtt_ms / 25, 2))
    time = time or round(3 * alone if rivals else alone, 1)
    client = Client(
        rtt_ms, rate, draw_queue(dice, rate, rtt_ms, buffer_ms), ecn=dice.chance(40),
        jitter_ms=round(min(60, rtt_ms * dice.sometimes(30, 0.1, 1)), 3),
        batch_ms=dice.sometimes(20, 1, 30), loss_pct=dice.sometimes(25, 0.05, 5),
        ack_delay_ms=dice.choices(list(ACK_DELAYS_MS), (2, 1, 1))[0],
        back_rate=round(max(64 * KBIT, rate * dice.between(0.1, 1))) if dice.chance(12) else 0)
    return replace(client, changes=draw_changes(dice, client, time)), time


def draw_workload(dice: Dice, workload: str, ours: Flows, client: Client, time: float) -> Flows:
    capacity = client.rate * time / 8
    if workload == "bulk":
        return replace(ours, n=dice.choices((1, 4, 10), (8, 1, 1))[0])
    if workload == "video":
        return replace(ours, kind="kept", size=round(capacity / 40), gap=round(time / 20, 3))
    size = round(dice.between(1000, max(2000, capacity / 50)))
    return replace(ours, kind="web" if workload == "reply" else "kept", size=size,
                   gap=round(time / dice.between(20, 100), 4))


def tell(client: Client, flows: list[Flows]) -> str:
    ours = flows[0]
    words = [f"{client.rate / MBIT:.3g} Mbit/s", f"{client.rtt_ms:g} ms",
             client.queue.split()[0] + " with ECN" * client.ecn]
    words += [f"{value:g} {what}" for value, what in (
        (client.jitter_ms, "ms of jitter"), (client.batch_ms, "ms batches"),
        (client.loss_pct, "% loss")) if value]
    words += [f"ACKs as {ACK_DELAYS_MS[client.ack_delay_ms]}"] * bool(client.ack_delay_ms)
    for change in client.changes[:1]:
        words.append("a new rate" if change.rate != client.rate else
                     "pauses" if change.batch_ms != client.batch_ms else "a new route")
    words += ["a loaded way back" if f.reverse else
              f"{f.n} {f.cc} {'later' if f.start else 'first'}" for f in flows[1:]]
    return (f"{ours.size / 1000:.3g} kB" if ours.size else f"{ours.n}") + ": " + ", ".join(words)


def draw_traffic(dice: Dice, index: int, client: Client, time: float, rivals: bool,
                 flows: list[Flows]) -> Subject:
    """Adds the client's flows to `flows`."""
    workload = dice.choice(WORKLOADS)
    first, late = dice.chance(50), round(time / 8, 3)
    plain = Flows(1, STOCK, 0, spread=round(time / 50, 3), client=index)
    ours = replace(plain, cc=OURS, start=late if rivals and first else 0)
    added = [draw_workload(dice, workload, ours, client, time)]
    if rivals:
        added.append(replace(plain, n=int(dice.between(1, 17)), cc=dice.choice((STOCK, "bbr")),
                             start=0 if first else late))
    if client.back_rate:
        added.append(replace(plain, reverse=True))
    flows += added
    return Subject(len(flows) - len(added), workload, rivals, f"{workload}, {tell(client, added)}")


def served(name: str, dice: Dice, count: int, top_rate: int, time: float = 0) -> Setup:
    clients, subjects = [], []
    flows: list[Flows] = []
    for i in range(count):
        rivals = dice.chance(40)
        client, time = draw_client(dice, top_rate, time, rivals)
        clients.append(client)
        subjects.append(draw_traffic(dice, i, client, time, rivals, flows))
    return Setup(name, Scenario((), tuple(flows), time, 0, steps=10, clients=tuple(clients)),
                 tuple(subjects))


def crowd(name: str, dice: Dice) -> Setup:
    """More flows of one host than the path holds packets, behind drop-tail."""
    rate, rtt_ms = round(dice.between(500 * KBIT, 5 * MBIT)), dice.between(5, 200)
    buffer = max(16 * PACKET, round(rate * dice.between(100, 1000) / 8000))
    room = (rate * rtt_ms / 8000 + buffer) / PACKET
    n = round(min(400, max(12, room * dice.between(0.3, 2))))
    flows = Flows(n, OURS, rtt_ms, ecn=False, spread=dice.between(0.1, 10))
    scenario = Scenario((Link(rate, f"bfifo limit {buffer}"),), (flows,), 50, 30)
    story = f"{n} flows: {rate / MBIT:.3g} Mbit/s, {rtt_ms:g} ms, {buffer / 1000:.0f} kB"
    return Setup(name, scenario, (Subject(0, "crowd", False, story),))


def longest_rtt_ms(client: Client) -> float:
    later = [change.rtt_ms + change.batch_ms for change in client.changes]
    return max([client.rtt_ms + client.batch_ms, *later]) + client.jitter_ms


def beside(name: str, dice: Dice) -> Setup:
    """Clients with paths of their own, and a crowd: from their address, or to many others."""
    rate, rtt_ms = round(dice.between(200 * KBIT, 2 * MBIT)), dice.between(5, 200)
    n, nat = round(dice.between(6, 100)), dice.chance(70)
    buffer = max(10 * PACKET, round(rate * dice.between(100, 1000) / 8000))
    queue = f"{dice.choice(('bfifo', 'ared'))} limit {buffer}"
    clients = [Client(rtt_ms, rate, queue, ecn=dice.chance(40), nat=nat)]
    crowded = Flows(n, OURS, 0, spread=dice.between(0.1, 10), client=0)
    flows = ([replace(crowded, kind="kept", size=ENDLESS)] if nat else
             [replace(crowded, n=1, alias=i + 1) for i in range(n)])
    story = (f"; beside {n} flows {'from its address' if nat else 'to as many addresses'}: "
             f"{rate / MBIT:.3g} Mbit/s, {rtt_ms:g} ms, {queue.split()[0]}")
    subjects = []
    for i in range(1, BYSTANDERS + 1):
        rivals = dice.chance(25)
        client, _ = draw_client(dice, BYSTANDER_RATE, BYSTANDER_SECONDS, rivals)
        clients.append(replace(client, nat=nat))
        subject = draw_traffic(dice, i, client, BYSTANDER_SECONDS, rivals, flows)
        if subject.workload == "bulk":
            flows[subject.group] = replace(flows[subject.group], kind="kept", size=ENDLESS)
        opening_ms = longest_rtt_ms(client) * (nat and subject.workload == "reply")
        subjects.append(replace(subject, story=subject.story + story, opening_ms=opening_ms))
    return Setup(name, Scenario((), tuple(flows), BYSTANDER_SECONDS, 0, steps=10,
                                clients=tuple(clients)), tuple(subjects))


def burst(name: str, dice: Dice) -> Setup:
    """One client opens all its connections at once, for a reply on each."""
    client, _ = draw_client(dice, 100 * MBIT, 1, False)
    client = replace(client, changes=(), back_rate=0)
    n = round(dice.between(3, 100))
    size = round(dice.between(3000, max(6000, min(200_000, 10 * client.rate / 8 / n))))
    flows = Flows(n, OURS, 0, spread=0, kind="web", size=size, count=1, client=0)
    time = round(10 + 3 * 8 * n * size / client.rate)
    subject = Subject(0, "burst", False, f"{n} replies, {tell(client, [flows])}",
                      longest_rtt_ms(client) * (n > FREE_BURST))
    return Setup(name, Scenario((), (flows,), time, 0, steps=10, clients=(client,)), (subject,))


def draw(seed: int, name: str) -> Setup:
    """A name is path-N, server-N, crowd-N, beside-N or burst-N. Each has dice of its own."""
    dice = Dice(f"{seed} {name}")
    for kind in crowd, beside, burst:
        if name.startswith(kind.__name__):
            return kind(name, dice)
    if name.startswith("server"):
        return served(name, dice, SERVER_CLIENTS, SERVER_RATE, SERVER_SECONDS)
    return served(name, dice, 1, 100 * MBIT)
