# SPDX-License-Identifier: GPL-2.0
"""The survey's households and routers, drawn by seed. docs/survey.md states these distributions."""
from dataclasses import dataclass, replace

from describe import homes
from describe.cases import UDP_HEADERS
from describe.draws import ACK_DELAYS_MS, PACKET, Dice
from describe.scenario import KBIT, MBIT, Flows, Home, Scenario

RUN_PACKETS, RUN_ROUND_TRIPS = 7000, 60
SHORTEST_S, LONGEST_S = 4, 60
SENDERS = ("cubic", "cubic", "reno", "bbr")
MARKS = {homes.CS1: "CS1", homes.AF41: "AF41", homes.EF: "EF"}
CLASSES = ("besteffort", "diffserv3", "diffserv4", "diffserv8")
# A router's receivers share an address, so only the senders tell hosts apart.
SHARING = ("flows", "dual-srchost", "triple-isolate")
# The sparse flow takes at most this part of the smallest share, yet sends this often in a run.
SPARSE_PART, SPARSE_SAMPLES = 1 / 4, 50


@dataclass(frozen=True)
class Load:
    name: str
    scenario: Scenario  # with ared; the last of its flows is the sparse one
    story: str

    def runs(self) -> dict[str, Scenario]:
        return {"ared": self.scenario, "rwnd": homes.with_rwnd(self.scenario),
                "cake": replace(homes.with_cake(self.scenario), params=())}


def draw_mark(dice: Dice) -> int | None:
    return dice.choice(list(MARKS)) if dice.chance(25) else None


def run_seconds(bit_rate: float) -> float:
    return round(min(LONGEST_S, max(SHORTEST_S, RUN_PACKETS * 8 * PACKET / bit_rate)), 1)


def draw_rtt_ms(dice: Dice, low: float, high: float, time: float) -> float:
    return dice.between(low, min(high, 1000 * time / RUN_ROUND_TRIPS))


def draw_web(dice: Dice, like: Flows, rate: int) -> Flows:
    """Clients that together ask for 5 to 40 % of the rate."""
    n, size = round(dice.between(2, 20)), round(dice.between(3000, 50_000))
    gap = round(8 * n * size / (rate * dice.between(0.05, 0.4)), 3)
    return replace(like, n=n, kind="web", size=size, shape=1.5, largest=10 * size, gap=gap,
                   reverse=False, name="web")


def draw_flood(dice: Dice, rate: int) -> Flows:
    return Flows(1, "", 0, False, spread=0, kind="udp", size=PACKET - UDP_HEADERS,
                 rate=round(rate * dice.between(0.5, 2)), fresh=dice.chance(33),
                 dscp=draw_mark(dice), name="flood")


def draw_sparse(dice: Dice, others: list[Flows], rate: int, time: float) -> Flows:
    """Sparse whether the link is shared by flow or by host."""
    size = round(dice.between(60, 300))
    least_share = rate / ((len(others) + 1) * (max(flows.n for flows in others) + 1))
    gap = max(dice.between(0.016, 0.05), 8 * (size + UDP_HEADERS) / (SPARSE_PART * least_share))
    return replace(homes.GAME, size=size, gap=round(min(gap, time / SPARSE_SAMPLES), 4),
                   dscp=dice.choice((None, None, None, homes.EF)), name="sparse")


def tell(flows: Flows) -> str:
    what = {"web": f"{flows.n} web clients", "call": "a call", "sparse": "the sparse flow",
            "flood": "a flood" + " of new flows" * flows.fresh}
    return (what.get(flows.name, f"{flows.n} {flows.cc}") + " up" * flows.reverse
            + " with ECN" * bool(flows.cc and flows.ecn)
            + (f" as {MARKS[flows.dscp]}" if flows.dscp else ""))


def load(name: str, ours: Scenario, link: str, busy: bool, dice: Dice) -> Load:
    delay_ms = dice.choices(list(ACK_DELAYS_MS), (2, 1, 1))[0]
    flows = tuple(replace(f, spread=min(f.spread, round(ours.time / 20, 3))) for f in ours.flows)
    story = f"{link}: {', '.join(map(tell, flows))}" + " on a busy host" * busy
    story += f"; ACKs as {ACK_DELAYS_MS[delay_ms]}" * bool(delay_ms)
    return Load(name, replace(ours, flows=flows, warmup=round(ours.time / 3, 1), steps=10,
                              ack_delay_ms=delay_ms), story)


def home(name: str, dice: Dice) -> Load:
    down = round(dice.between(2 * MBIT, 20 * MBIT))
    up = round(max(200 * KBIT, down * dice.between(0.05, 0.5)))
    hosts = dice.randint(1, 4)
    flows = []
    for lan in range(hosts):
        cc, ecn = dice.choice(SENDERS), dice.chance(30)
        bulk = homes.downloads(int(dice.between(1, 17)), lan, cc, ecn)
        flows.append(replace(bulk, dscp=draw_mark(dice)))
        if dice.chance(30):
            flows.append(replace(homes.uploads(int(dice.between(1, 5)), lan, cc, ecn),
                                 dscp=draw_mark(dice)))
        if dice.chance(30):
            flows.append(draw_web(dice, bulk, down // hosts))
    if dice.chance(30) and down > 8 * MBIT:
        flows.append(replace(homes.CALL, lan=hosts, dscp=dice.choice((None, homes.AF41))))
    if dice.chance(15):
        flows.append(replace(draw_flood(dice, up), reverse=True, lan=dice.randrange(hosts)))
    time = run_seconds(down + max([up] + [f.rate or 0 for f in flows]))
    busy, upward = dice.chance(40), dice.chance(30)
    flows.append(replace(draw_sparse(dice, flows, up if upward else down, time),
                         lan=0 if busy else hosts + 1, reverse=upward))
    # Slow start fills the modem, which takes many round trips to drain.
    line = Home(down, up, draw_rtt_ms(dice, 5, 100, time / 2))
    return load(name, homes.household(line, tuple(flows), time, 0),
                f"{down / MBIT:.3g} and {up / MBIT:.3g} Mbit/s, {line.rtt_ms:g} ms, "
                f"{hosts} host{'s' * (hosts > 1)}", busy, dice)


def router(name: str, dice: Dice) -> Load:
    """Each round trip makes a host of its own."""
    rate = round(dice.between(MBIT, 20 * MBIT))
    words = f"{dice.choice(CLASSES)} {dice.choice(SHARING)}" if dice.chance(50) else ""
    floods = [draw_flood(dice, rate)] * dice.chance(20)
    time = run_seconds(max([rate] + [f.rate or 0 for f in floods]))
    flows = [Flows(int(dice.between(1, 33)), dice.choice(SENDERS), draw_rtt_ms(dice, 2, 200, time),
                   dice.chance(40), dscp=draw_mark(dice)) for _ in range(dice.randint(1, 4))]
    rtts = "/".join(f"{f.rtt_ms:g}" for f in flows)
    if dice.chance(30):
        flows.append(draw_web(dice, replace(flows[0], dscp=None), rate))
    flows += floods
    sparse, busy = draw_sparse(dice, flows, rate, time), dice.chance(40)
    flows.append(replace(sparse, rtt_ms=flows[0].rtt_ms, ecn=flows[0].ecn) if busy else sparse)
    return load(name, Scenario((homes.shaper(rate, words),), tuple(flows), time, 0),
                f"{rate / MBIT:.3g} Mbit/s, {rtts} ms" + f", `{words}`" * bool(words), busy, dice)


def draw(seed: int, name: str) -> Load:
    """A name is home-N or router-N. Each has dice of its own."""
    return (home if name.startswith("home") else router)(name, Dice(f"{seed} {name}"))
