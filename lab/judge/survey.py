# SPDX-License-Identifier: GPL-2.0
"""Holds the survey's runs against stock's, and against the targets."""
import math
import statistics
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from describe.draws import Setup, Subject
from judge.outcome import Outcome, Outcomes

# A reply may take this much longer, beyond the factor.
REPLY_GRACE_MS = 1
REPLY_FACTOR = 1.1
CROWD_LOSS_PCT = 0.5
JUDGED_APART = {"": ("path", "crowd"), "A server's clients. ": ("server",),
                "Beside a crowd. ": ("beside",), "In a burst. ": ("burst",)}


@dataclass(frozen=True)
class Comparison:
    """Goodput in bit/s, the median reply's time in ms, or a crowd's loss in percent."""
    setup: Setup
    subject: Subject
    ours: float
    stock: float
    again: float  # stock's second run

    def score(self, value: float) -> float:
        """1 is as good as stock's first run, and less is worse. A crowd's is its loss."""
        if self.subject.workload == "crowd":
            return value
        if self.subject.workload == "bulk":
            return max(value, 1) / max(self.stock, 1)
        grace_ms = REPLY_GRACE_MS + self.subject.opening_ms
        return max(self.stock, 1e-3) / max(value - grace_ms, min(value, self.stock), 1e-3)


@dataclass(frozen=True)
class Measure:
    name: str
    of: Callable[[Sequence[float]], float]
    target: str = ""
    met: Callable[[float, float], bool] = lambda ours, again: True


@dataclass(frozen=True)
class Topic:
    title: str
    takes: Callable[[Subject], bool]
    measures: tuple[Measure, ...]
    worst: Callable[[float], float] = lambda score: score  # sorts the worst first


@dataclass(frozen=True)
class Finding:
    """One topic's comparisons, the worst first."""
    title: str
    topic: Topic
    comparisons: tuple[Comparison, ...]

    def ours(self) -> list[float]:
        return [c.score(c.ours) for c in self.comparisons]

    def again(self) -> list[float]:
        return [c.score(c.again) for c in self.comparisons]

    def met(self, measure: Measure) -> bool:
        return measure.met(measure.of(self.ours()), measure.of(self.again()))


def percent(low: float = -math.inf, high: float = math.inf) -> Callable[[Sequence[float]], float]:
    return lambda scores: 100 * sum(low <= score < high for score in scores) / len(scores)


MEDIAN = Measure("median", statistics.median)
SLOWER = Measure(f"over {REPLY_FACTOR} times + {REPLY_GRACE_MS} ms, %",
                 percent(high=1 / REPLY_FACTOR), "0", lambda ours, _: ours == 0)
TOPICS = (
    Topic("Goodput, alone", lambda s: s.workload == "bulk" and not s.rivals, (
        MEDIAN, Measure("0.9 or more, %", percent(0.9), "≥ 95", lambda ours, _: ours >= 95),
        Measure("least", min, "≥ 0.7", lambda ours, _: ours >= 0.7))),
    Topic("Goodput, among rivals", lambda s: s.workload == "bulk" and s.rivals, (
        Measure("median", statistics.median, "0.9–1.2", lambda ours, _: 0.9 <= ours <= 1.2),
        Measure("under a half, %", percent(high=0.5), "≤ cubic's",
                lambda ours, again: ours <= again), Measure("least", min))),
    *(Topic(f"Replies' speed, {title}",
            lambda s, rivals=rivals: (  # type: ignore[misc]
                s.workload not in ("bulk", "crowd") and s.rivals == rivals),
            (MEDIAN, SLOWER, Measure("least", min)))
      for title, rivals in (("alone", False), ("among rivals", True))),
    Topic("A crowd's loss, %", lambda s: s.workload == "crowd", (
        MEDIAN, Measure(f"{CROWD_LOSS_PCT} or less, %", percent(high=CROWD_LOSS_PCT + 1e-9),
                        "≥ 90", lambda ours, _: ours >= 90), Measure("most", max)),
          lambda loss: -loss))


def value_of(outcome: Outcome, subject: Subject) -> float:
    if subject.workload == "crowd":
        return float(outcome.first["loss_pct"])
    if subject.workload == "burst":
        return float(outcome.first["reply_max_ms"])
    key = "goodput_bps" if subject.workload == "bulk" else "completion_p50_ms"
    return float(outcome.first["groups"][subject.group][key])


def compare(setup: Setup, measured: Outcomes) -> list[Comparison]:
    return [Comparison(setup, subject, *(value_of(measured[run], subject) for run in setup.runs()))
            for subject in setup.subjects]


def findings(setups: Sequence[Setup], measured: Outcomes) -> list[Finding]:
    found = []
    for prefix, kinds in JUDGED_APART.items():
        all_of = [comparison for setup in setups if setup.name.startswith(kinds)
                  for comparison in compare(setup, measured)]
        for topic in TOPICS:
            taken = sorted((c for c in all_of if topic.takes(c.subject)),
                           key=lambda c: topic.worst(c.score(c.ours)))
            if taken:
                found.append(Finding(prefix + topic.title, topic, tuple(taken)))
    return found
