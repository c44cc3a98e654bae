# SPDX-License-Identifier: GPL-2.0
"""Holds the survey's households and routers against cake, and against the targets."""
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from describe.loads import Load
from describe.scenario import MBIT
from judge import series
from judge.outcome import Measure, Outcomes
from run.store import Result

GOODPUT_FACTOR = 0.9
WAIT_FACTOR, WAIT_GRACE_MS = 1.2, 1


@dataclass(frozen=True)
class Topic:
    title: str
    measure: Measure
    # From our figure and cake's: how far ours is beyond the target, in any unit. 0 just meets it.
    excess: Callable[[float, float], float]
    target: str = ""


@dataclass(frozen=True)
class Comparison:
    load: Load
    ours: float
    cake: float


@dataclass(frozen=True)
class Finding:
    """One topic's comparisons, the worst first."""
    topic: Topic
    comparisons: tuple[Comparison, ...]

    def missed(self) -> int:
        return sum(self.topic.excess(c.ours, c.cake) > 0
                   for c in self.comparisons if self.topic.target)


def sparse_loss_pct(result: Result) -> float:
    return float(result.report["groups"][-1]["lost_pct"])


def sparse_wait_ms(result: Result) -> float:
    """A flow of which nothing arrived has waited for ever."""
    delay_ms = float(result.report["groups"][-1]["delay_ms"])
    return delay_ms - series.path_ms(result) if delay_ms else math.inf


def wait_excess(ours: float, cake: float) -> float:
    return -1 if cake == math.inf else ours / (WAIT_FACTOR * cake + WAIT_GRACE_MS) - 1


TOPICS = (
    Topic("Goodput, Mbit/s", lambda result: float(result.report["goodput_bps"]) / MBIT,
          lambda ours, cake: GOODPUT_FACTOR - ours / max(cake, 1e-6),
          f"≥ {GOODPUT_FACTOR} times cake's"),
    Topic("The sparse flow's wait, ms", sparse_wait_ms, wait_excess,
          f"≤ {WAIT_FACTOR} times cake's + {WAIT_GRACE_MS}"),
    Topic("The sparse flow's loss, %", sparse_loss_pct, lambda ours, cake: ours - cake))


def findings(loads: Sequence[Load], measured: Outcomes) -> list[Finding]:
    found = []
    for topic in TOPICS:
        comparisons = [Comparison(load, *(measured[run][topic.measure] for run in load.runs()))
                       for load in loads]
        comparisons.sort(key=lambda c: topic.excess(c.ours, c.cake), reverse=True)
        found.append(Finding(topic, tuple(comparisons)))
    return found
