# SPDX-License-Identifier: GPL-2.0
"""Holds the survey's households and routers against cake, and with rwnd against ared without."""
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from describe.loads import Load
from describe.scenario import MBIT
from judge import series
from judge.outcome import Measure, Outcomes
from run.store import Result

GOODPUT_FACTOR = 0.9
WAIT_FACTOR, WAIT_GRACE_MS = 1.2, 1
RWND_GOODPUT_FACTOR = 0.95


@dataclass(frozen=True)
class Topic:
    title: str
    measure: Measure
    # From our figure and the peer's: how far ours is beyond the target. 0 just meets it.
    excess: Callable[[float, float], float]
    target: str = ""
    peer: str = "cake"


@dataclass(frozen=True)
class Comparison:
    load: Load
    ours: float
    peer: float


@dataclass(frozen=True)
class Finding:
    """One topic's comparisons, the worst first."""
    topic: Topic
    comparisons: tuple[Comparison, ...]

    def missed(self) -> int:
        return sum(self.topic.excess(c.ours, c.peer) > 0
                   for c in self.comparisons if self.topic.target)


def sparse_loss_pct(result: Result) -> float:
    return float(result.report["groups"][-1]["lost_pct"])


def sparse_wait_ms(result: Result) -> float:
    """A flow of which nothing arrived has waited for ever."""
    delay_ms = float(result.report["groups"][-1]["delay_ms"])
    return delay_ms - series.path_ms(result) if delay_ms else math.inf


def wait_excess(ours: float, cake: float) -> float:
    return -1 if cake == math.inf else ours / (WAIT_FACTOR * cake + WAIT_GRACE_MS) - 1


def goodput(factor: float, peer: str) -> Topic:
    return Topic("Goodput, Mbit/s", lambda result: float(result.report["goodput_bps"]) / MBIT,
                 lambda ours, theirs: factor - ours / max(theirs, 1e-6),
                 f"≥ {factor} times {peer}'s", peer)


def more(ours: float, theirs: float) -> float:
    return ours - theirs


WAIT = Topic("The sparse flow's wait, ms", sparse_wait_ms, wait_excess,
             f"≤ {WAIT_FACTOR} times cake's + {WAIT_GRACE_MS}")
TOPICS = {
    "ared": (goodput(GOODPUT_FACTOR, "cake"), WAIT,
             Topic("The sparse flow's loss, %", sparse_loss_pct, more)),
    "rwnd": (
        Topic("Connections that failed", lambda result: float(result.report["failed_connections"]),
              lambda ours, _: ours, "0", "ared"),
        goodput(RWND_GOODPUT_FACTOR, "ared"),
        replace(WAIT, excess=lambda ours, plain: ours - plain - WAIT_GRACE_MS,
                target=f"≤ ared's + {WAIT_GRACE_MS}", peer="ared"),
        Topic("Resent, %", lambda result: float(result.report["retrans_pct"]), more, peer="ared"),
        replace(goodput(GOODPUT_FACTOR, "cake"), title="Goodput beside cake, Mbit/s"),
        replace(WAIT, title="The sparse flow's wait beside cake, ms"))}


def findings(loads: Sequence[Load], measured: Outcomes, ours: str) -> list[Finding]:
    found = []
    for topic in TOPICS[ours]:
        comparisons = [Comparison(load, *(measured[load.runs()[side]][topic.measure]
                                          for side in (ours, topic.peer))) for load in loads]
        comparisons.sort(key=lambda c: topic.excess(c.ours, c.peer), reverse=True)
        found.append(Finding(topic, tuple(comparisons)))
    return found
