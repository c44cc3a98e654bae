# SPDX-License-Identifier: GPL-2.0
"""A scenario's results, summed up over seeds."""
import statistics
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from describe.scenario import Scenario
from run.store import Result

Measure = Callable[[Result], float]


def figure(value: float) -> str:
    """Three significant digits, and no exponent."""
    if value == float("inf"):
        return "never"
    if abs(value) >= 99.95:
        return f"{value:,.0f}"
    return f"{float(f'{value:.3g}'):.4f}".rstrip("0").rstrip(".")


def with_range(median: float, low: float, high: float) -> str:
    ends = figure(low), figure(high)
    return figure(median) + ("" if ends[0] == ends[1] else f" ({ends[0]}–{ends[1]})")


@dataclass(frozen=True)
class Spread:
    """One measure over the seeds."""
    values: tuple[float, ...]

    @property
    def median(self) -> float:
        return statistics.median(self.values)

    @property
    def low(self) -> float:
        return min(self.values)

    @property
    def high(self) -> float:
        return max(self.values)

    def __str__(self) -> str:
        return with_range(self.median, self.low, self.high)


@dataclass(frozen=True)
class Outcome:
    """One scenario's results, in order of seed."""
    results: tuple[Result, ...]

    def spread(self, measure: str | Measure) -> Spread:
        """A name is a key of flowgen's report."""
        if isinstance(measure, str):
            return Spread(tuple(result.report[measure] for result in self.results))
        return Spread(tuple(map(measure, self.results)))

    def __getitem__(self, measure: str | Measure) -> float:
        return self.spread(measure).median

    @property
    def first(self) -> dict[str, Any]:
        return self.results[0].report

    @property
    def kernels(self) -> str:
        return " ".join(sorted({result.kernel for result in self.results}))

    @property
    def commits(self) -> str:
        return " ".join(sorted({result.commit for result in self.results}))


Outcomes = dict[Scenario, Outcome]


def origin(kernels: Iterable[str], commits: Iterable[str], seeds: Iterable[int]) -> str:
    """Each of the kernels and commits may name several, with spaces between them."""
    kernels, commits = (sorted(set(" ".join(names).split())) for names in (kernels, commits))
    counts = " or ".join(map(str, sorted(set(seeds))))
    return (f"Linux {', '.join(kernels)}, commit{'s' * (len(commits) > 1)} {', '.join(commits)}; "
            + (f"the median of {counts} seeds, and their range." if counts != "1" else "one seed."))


def provenance(outcomes: Iterable[Outcome]) -> str:
    listed = list(outcomes)
    return origin((outcome.kernels for outcome in listed), (outcome.commits for outcome in listed),
                  (len(outcome.results) for outcome in listed))
