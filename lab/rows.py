# SPDX-License-Identifier: GPL-2.0
"""What a row of the scorecard is made of."""
import math
from dataclasses import dataclass, field, replace

from scenario import Scenario
from session import Measure, Outcome, figure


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
    """A target for ours against one of the peers: at least, or at most, factor × its + offset."""
    name: str
    peer: str
    measure: str | Measure
    factor: float = 1
    offset: float = 0
    at_most: bool = False

    def goal(self, peer: Outcome) -> Goal:
        bound = self.factor * peer[self.measure] + self.offset
        return Goal(self.name, self.measure, *((-math.inf, bound) if self.at_most else (bound,)))


@dataclass(frozen=True)
class Row:
    name: str
    ours: Scenario
    goals: tuple[Goal, ...]
    peers: dict[str, Scenario] = field(default_factory=dict)
    ratios: tuple[Ratio, ...] = ()


@dataclass(frozen=True)
class Section:
    title: str
    rows: tuple[Row, ...]


def behind(scenario: Scenario, queue: str, cc: str | None = None) -> Scenario:
    """The same traffic behind another queue, and perhaps from another sender."""
    return replace(scenario, links=(replace(scenario.links[0], queue=queue),),
                   flows=tuple(replace(flows, cc=cc or flows.cc) for flows in scenario.flows))
