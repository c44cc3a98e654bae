# SPDX-License-Identifier: GPL-2.0
"""The measures of a day on a line, and the targets for auto over many days."""
import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from describe.days import CAKE, NONE, Day
from describe.episodes import Episode
from describe.lines import WAYS
from describe.scenario import Flows
from judge import line
from judge.outcome import Outcomes
from run.store import Result

SETTLE_SECONDS = 5
# The game is not judged from so long before a spike to so long after it.
SPIKE_SECONDS = 0.5, 1
PAGE_FACTOR, PAGE_GRACE_MS = 1.1, 10


def groups(result: Result, episode: Episode, *names: str) -> list[tuple[Flows, Any]]:
    return [(flows, group) for flows, group in zip(result.scenario.flows, result.report["groups"])
            if flows in episode.named(*names)]


def bulk_bytes(result: Result, episode: Episode, way: str) -> float:
    return math.fsum(count for flows, group in groups(result, episode, "bulk", "video")
                     if flows.reverse == (way == "up") for count in group["flow_bytes"])


def call_loss_pct(result: Result, episode: Episode) -> float:
    """Both ways. What the far end had to say before it was called is left out."""
    sent = lost = 0
    for _, group in groups(result, episode, "call"):
        unsent = group["unsent"] if group["lost_pct"] < 100 else 0
        sent += group["datagrams"] - unsent
        lost += round(group["datagrams"] * group["lost_pct"] / 100) - unsent
    return 100 * lost / max(1, sent)


def page_ms(result: Result, episode: Episode) -> float:
    """The mean. A page that the episode's end cuts short counts as the part that came."""
    (flows, group), = groups(result, episode, "pages")
    pages = max(1, sum(group["flow_bytes"]) / (flows.size or 1))
    return float(group["completion_ms"] * group["transfers"] / pages)


def game_waits(result: Result, day: Day, episode: Episode) -> list[float]:
    """Once a long episode has settled. One that is lost waits for ever."""
    start, stop = episode.span
    if episode.kind == "long":
        start += max(flows.spread for flows in episode.named("bulk")) + SETTLE_SECONDS
    before, after = SPIKE_SECONDS
    return [math.inf if wait is None else wait for when, wait in line.pings(result, (start, stop))
            if not any(begin - before < when < end + after for begin, end in day.spikes)]


def p95(values: Iterable[float]) -> float | None:
    ordered = sorted(values)
    return ordered[math.ceil(0.95 * len(ordered)) - 1] if ordered else None


@dataclass(frozen=True)
class Lived:
    """A day and its three runs. A measure is of one gateway, and None where it does not apply."""
    day: Day
    results: dict[str, Result]

    @staticmethod
    def of(day: Day, measured: Outcomes) -> "Lived":
        return Lived(day, {name: measured[run].results[0] for name, run in day.runs().items()})

    def bulk_way(self, gateway: str, way: str) -> float | None:
        ours, unshaped = (sum(bulk_bytes(self.results[name], episode, way)
                              for episode in self.day.episodes) for name in (gateway, NONE))
        return ours / unshaped if unshaped else None

    def bulk(self, gateway: str) -> float | None:
        """Over no shaper's, on the worse way."""
        return min((ratio for way in WAYS if (ratio := self.bulk_way(gateway, way)) is not None),
                   default=None)

    def call(self, gateway: str) -> float | None:
        """The worst loss, of the calls that lose nothing with no shaper."""
        return max((call_loss_pct(self.results[gateway], episode) for episode in self.day.episodes
                    if episode.named("call") and not call_loss_pct(self.results[NONE], episode)),
                   default=None)

    def worst_pages(self, gateway: str, grace_ms: float) -> float:
        return max((page_ms(self.results[gateway], episode) - grace_ms)
                   / page_ms(self.results[NONE], episode)
                   for episode in self.day.episodes if episode.named("pages"))

    def pages(self, gateway: str) -> float:
        """Over no shaper's, in the worst episode."""
        return self.worst_pages(gateway, 0)

    def pages_with_grace(self, gateway: str) -> float:
        return self.worst_pages(gateway, PAGE_GRACE_MS)

    def game_ms(self, gateway: str) -> float | None:
        if not self.day.steady:
            return None
        return p95(wait for episode in self.day.episodes if episode.kind == "long"
                   for wait in game_waits(self.results[gateway], self.day, episode))

    def game_beyond_cake(self, gateway: str) -> float | None:
        ours, cake = self.game_ms(gateway), self.game_ms(CAKE)
        if ours is None or cake is None:
            return None
        return 0 if ours == cake else ours - cake


DayMeasure = Callable[[Lived, str], float | None]


@dataclass(frozen=True)
class Target:
    """A bound that a share of the days must keep."""
    name: str
    measure: DayMeasure
    bound: float
    days_pct: float = 100
    at_least: bool = False

    def kept(self, value: float) -> bool:
        return value >= self.bound if self.at_least else value <= self.bound

    def missed_by(self, one: Lived, gateway: str) -> bool:
        value = self.measure(one, gateway)
        return value is not None and not self.kept(value)

    def values(self, lived: Sequence[Lived], gateway: str) -> list[float]:
        return [value for one in lived if (value := self.measure(one, gateway)) is not None]

    def figure(self, lived: Sequence[Lived], gateway: str) -> float:
        """The share of days that keep it; if all must, the worst day's value."""
        values = self.values(lived, gateway)
        if self.days_pct == 100:
            return min(values) if self.at_least else max(values)
        return 100 * sum(map(self.kept, values)) / len(values)

    def met(self, lived: Sequence[Lived], gateway: str) -> bool:
        figure = self.figure(lived, gateway)
        return self.kept(figure) if self.days_pct == 100 else figure >= self.days_pct


@dataclass(frozen=True)
class Topic:
    title: str
    short: str
    shown: DayMeasure  # for a day that is named
    targets: tuple[Target, ...]  # the last one ranks the days

    def ranked(self, lived: Sequence[Lived], gateway: str) -> list[Lived]:
        """The days that it applies to, the worst first."""
        target = self.targets[-1]
        return sorted((one for one in lived if target.measure(one, gateway) is not None),
                      key=lambda one: target.measure(one, gateway) or 0,
                      reverse=not target.at_least)


TOPICS = (
    Topic("Bulk goodput, over no shaper's", "bulk", Lived.bulk, (
        Target("0.85 or more, % of days", Lived.bulk, 0.85, 95, at_least=True),
        Target("least", Lived.bulk, 0.7, at_least=True))),
    Topic("A call's loss, %", "call", Lived.call, (Target("most", Lived.call, 0.5),)),
    Topic("A page's time, over no shaper's", "pages", Lived.pages, (
        Target("within 1.1 times + 10 ms, % of days", Lived.pages_with_grace, PAGE_FACTOR, 95),
        Target("most", Lived.pages, 2))),
    Topic("A game's 95th percentile, ms", "game", Lived.game_ms, (
        Target("within cake's + 10 ms, % of days", Lived.game_beyond_cake, 10, 90),)),
)
