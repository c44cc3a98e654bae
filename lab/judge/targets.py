# SPDX-License-Identifier: GPL-2.0
"""What a row of the scorecard is made of."""
import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from describe.scenario import Scenario
from judge.outcome import Measure, Outcome, Outcomes, figure
from judge.records import Record, record, verdict

OURS = "ours"  # the side of a row that is no peer


@dataclass(frozen=True)
class Goal:
    """A figure to show. With a bound it is a target, held against the median of the seeds."""
    name: str
    measure: str | Measure
    low: float = -math.inf
    high: float = math.inf

    def met(self, outcome: Outcome) -> bool:
        return self.low <= outcome[self.measure] <= self.high

    def target(self) -> str:
        if self.high == 0:
            return "0"
        if self.low == -math.inf:
            return "" if self.high == math.inf else f"≤ {figure(self.high)}"
        return f"≥ {figure(self.low)}" if self.high == math.inf else f"{self.low:g}–{self.high:g}"


@dataclass(frozen=True)
class Ratio:
    """A target for ours against a peer: at least, or at most, factor × its + offset."""
    name: str
    peer: str | tuple[str, ...]  # of several, the best by this measure
    measure: str | Measure
    factor: float = 1
    offset: float = 0
    at_most: bool = False

    def goal(self, peers: Mapping[str, Outcome]) -> Goal:
        labels = (self.peer,) if isinstance(self.peer, str) else self.peer
        best = (min if self.at_most else max)(peers[label][self.measure] for label in labels)
        bound = self.factor * best + self.offset
        return Goal(self.name, self.measure, *((-math.inf, bound) if self.at_most else (bound,)))


@dataclass(frozen=True)
class Row:
    name: str
    ours: Scenario
    goals: tuple[Goal, ...]
    peers: dict[str, Scenario] = field(default_factory=dict)
    ratios: tuple[Ratio, ...] = ()
    min_seeds: int = 1  # for a row that varies too much to be judged on a few

    def scenarios(self) -> tuple[Scenario, ...]:
        return (self.ours, *self.peers.values())


@dataclass(frozen=True)
class Section:
    title: str
    rows: tuple[Row, ...]
    # The rest is for the short page.
    claim: str = ""  # by default, the title
    shown: tuple[tuple[str, str], ...] = ()  # (row, measure); by default the first with a target
    plotted: tuple[str, ...] = ()  # measures to draw for every row

    def names(self) -> list[str]:
        return [row.name for row in self.rows]


def targets(row: Row, measured: Outcomes) -> list[Goal]:
    peers = {label: measured[peer] for label, peer in row.peers.items()}
    ratios = [ratio.goal(peers) for ratio in row.ratios]
    return [goal for goal in (*row.goals, *ratios) if goal.target()]


def judged(row: Row, measured: Outcomes) -> list[Record]:
    """Every measure of ours, with its verdict, and then of each peer."""
    goals, ours = targets(row, measured), measured[row.ours]
    measures = {goal.name: goal.measure for goal in (*row.goals, *goals)}
    records = []
    for name, measure in measures.items():
        own = [goal for goal in goals if goal.name == name]
        target = ", ".join(goal.target() for goal in own)
        records.append(replace(record(row.name, OURS, name, ours, measure), target=target,
                               verdict=verdict(target, all(goal.met(ours) for goal in own))))
    return records + [record(row.name, label, name, measured[peer], measure)
                      for label, peer in row.peers.items() for name, measure in measures.items()]
