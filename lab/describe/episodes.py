# SPDX-License-Identifier: GPL-2.0
"""The episodes of load that make up a day on a line, drawn by seed."""
from dataclasses import dataclass, replace

from describe import lines
from describe.draws import Dice
from describe.scenario import MBIT, Flows, Line, Server

Span = tuple[float, float]
Part = tuple[list[Flows], str]  # of an episode, with its words

DAY_SECONDS = 27  # episodes are added until a day is so long
# The hosts. Calls, games and pages have one to themselves, as they do on a phone or a console.
PERSON, LINUX, WINDOWS, GUEST = range(4)
# What carries bulk, with its host and its traffic.
CARRIERS = {"TCP": (LINUX, "tcp"), "untimed TCP": (WINDOWS, "tcp"), "QUIC": (WINDOWS, "udp"),
            "tunnelled": (LINUX, "tunnel")}
# Of the days that have such an episode, in percent.
RARE = {"slow peer": 25, "guests": 15, "near client": 15}
CALL_HEADER_BYTES, CALL_LEAST_BYTES = 62, 40


@dataclass(frozen=True)
class Episode:
    kind: str  # a "long" one fills the line from its start
    span: Span
    flows: tuple[Flows, ...]  # named bulk, video, call or pages
    game: bool
    story: str

    def named(self, *names: str) -> list[Flows]:
        return [flows for flows in self.flows if flows.name in names]


def plan(dice: Dice) -> list[tuple[str, Span]]:
    """A day ends with a call or with pages, which show what the rest has left behind."""
    def timed(kind: str) -> tuple[str, float, float]:
        return kind, dice.uniform(*(9.5, 11) if kind == "long" else (3, 4)), dice.uniform(1, 2)

    last, other = dice.sample(("call", "pages"), 2)
    drawn = [timed(kind) for kind in (last, other, "long",
                                      *(kind for kind, pct in RARE.items() if dice.chance(pct)))]
    while (seconds := sum(busy + idle for _, busy, idle in drawn)) < DAY_SECONDS:
        drawn.append(timed(dice.choice(("short", "video", *["long"] * (seconds < 23)))))
    at, planned = 0.5, []
    for kind, busy, idle in (*dice.sample(drawn[1:], len(drawn) - 1), drawn[0]):
        planned.append((kind, (round(at, 1), round(at + busy, 1))))
        at += busy + idle
    return planned


class Household:
    """Draws episodes. Those that need a slow server or a cap add it to `line`."""

    def __init__(self, dice: Dice, line: Line, time: float) -> None:
        self.dice = dice
        # On some days, one kind of traffic is all that ever fills the line.
        self.carriers = [dice.choice(list(CARRIERS))] if dice.chance(40) else list(CARRIERS)
        self.line = replace(line, no_timestamps=(WINDOWS, *[PERSON] * dice.chance(30)))
        self.ecn = dice.chance(15)
        self.span: Span = (0, time)

    def least_rate(self, way: str) -> float:
        """During the episode."""
        start, stop = self.span
        return min([self.line.rate_at(way, start),
                    *(rate for at, rate in self.line.steps(way) if start < at < stop)])

    def mean_rate(self, way: str) -> float:
        return self.line.bits(way, *self.span) / (self.span[1] - self.span[0])

    def bulk(self, way: str, n: int, carrier: str = "") -> Part:
        carrier = carrier or self.dice.choice(self.carriers)
        host, traffic = CARRIERS[carrier]
        cc = "bbr" if traffic != "udp" and n <= 8 and self.dice.chance(15) else "cubic"
        flows = replace(lines.bulk(way, n, cc, traffic), lan=host, name="bulk",
                        spread=0.1 if n <= 8 else 0.5)
        return [flows], f"{n} {carrier}{' bbr' * (cc == 'bbr')} {way}"

    def load(self, long: bool) -> list[Part]:
        """In a short episode, what a crowd or two ways at once get done would be luck."""
        dice = self.dice
        ways = dice.choices((["down"], ["up"], ["down", "up"]), (4, 3, 3 * long))[0]
        counts = {way: round(dice.between(1, 8)) for way in ways}
        if long and dice.chance(30):
            way = dice.choice(ways)
            downloads = min(100, max(10, dice.between(5, 20) * self.mean_rate("down") / MBIT))
            counts[way] = round(dice.between(100, 400) if way == "up" else downloads)
        parts = [self.bulk(way, n) for way, n in counts.items()]
        if len(self.carriers) > 1 and dice.chance(30):
            parts.append(self.bulk(dice.choice(ways), round(dice.between(1, 4))))
        return parts

    def call(self, low: float, high: float) -> Part:
        """Each way, that share of the line at its slowest."""
        share, flows, rates = self.dice.between(low, high), [], []
        for way in "down", "up":
            rate = min(MBIT, share * self.least_rate(way))
            gap = 0.02 if 50_000 < rate < 400_000 else 0.033
            size = max(CALL_LEAST_BYTES, round(rate * gap / 8) - CALL_HEADER_BYTES)
            flows.append(Flows(1, "", 0, spread=0.02, kind="media", size=size, gap=gap,
                               name="call", reverse=way == "up"))
            rates.append(f"{8 * (size + CALL_HEADER_BYTES) / gap / 1000:.0f}")
        return flows, f"a call of {'/'.join(rates)} kbit/s"

    def pages(self, low: float, high: float) -> Part:
        """One after another, each so many seconds' worth of the line."""
        size = max(5000, round(self.mean_rate("down") * self.dice.between(low, high) / 8000) * 1000)
        return ([Flows(1, "cubic", 0, spread=0, kind="web", size=size, gap=0.2, name="pages")],
                f"pages of {size // 1000} kB")

    def video(self) -> Part:
        """Segments on a kept connection, with pauses between."""
        carrier = self.dice.choice([c for c in self.carriers if c != "QUIC"] or ["untimed TCP"])
        host, traffic = CARRIERS[carrier]
        size = round(self.mean_rate("down") * self.dice.between(0.3, 0.8) / 8)
        return ([Flows(1, "cubic", 0, spread=0, kind="kept", size=size, gap=0.6, name="video",
                       lan=host, tunnel=traffic == "tunnel")], f"{carrier} video")

    def slow_peer(self) -> Part:
        dice, way = self.dice, self.dice.choice(lines.WAYS)
        rate = round(dice.between(0.1, 0.4) * self.mean_rate(way))
        self.line = replace(self.line, servers=(
            Server(), Server(dice.between(5, 100), rate, dice.between(100, 600))))
        (flows,), words = self.bulk(way, dice.randint(1, 3), dice.choice(("TCP", "TCP", "QUIC")))
        return [replace(flows, server=1)], f"{words} with a peer on {rate / MBIT:.2f} Mbit/s"

    def guests(self) -> Part:
        rate = round(self.dice.between(0.1, 0.4) * self.mean_rate("down"))
        self.line = replace(self.line, cap=(GUEST, rate))
        (flows,), words = self.bulk("down", self.dice.randint(1, 4), "TCP")
        return [replace(flows, lan=GUEST)], f"{words} to guests capped at {rate / MBIT:.2f} Mbit/s"

    def near_client(self) -> Part:
        return ([Flows(1, "cubic", 0, spread=0, kind="web", size=300_000, gap=0.4, name="pages",
                       near="client")], "a near client's pages")

    def parts(self, kind: str) -> list[Part]:
        dice = self.dice
        if kind == "call":
            return [self.call(0.15, 0.5)]
        if kind == "pages":
            return [self.pages(0.05, 0.3)]
        if kind == "near client":
            return [self.near_client(), *(self.load(long=False) if dice.chance(50) else ())]
        if kind in ("long", "short"):
            parts = self.load(long=kind == "long")
        else:
            parts = [{"video": self.video, "slow peer": self.slow_peer,
                      "guests": self.guests}[kind]()]
        if kind == "long" and dice.chance(20):
            parts.append(self.video())
        if dice.chance(40):
            parts.append(self.call(0.05, 0.15))
        # Beside a queue that drops, a few pages would be too few.
        if kind not in ("short", "video") and dice.chance(50):
            parts.append(self.pages(0.02, 0.06))
        return parts

    def episode(self, kind: str, span: Span) -> Episode:
        self.span = span
        parts = self.parts(kind)
        game = kind == "long" or kind in ("short", "video") and self.dice.chance(50)
        flows = tuple(replace(flows, start=span[0], stop=span[1], ecn=self.ecn)
                      for own, _ in parts for flows in own)
        return Episode(kind, span, flows, game,
                       ", ".join([*(words for _, words in parts), *["a game"] * game]))
