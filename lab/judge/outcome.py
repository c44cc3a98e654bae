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
        low, high = figure(self.low), figure(self.high)
        return figure(self.median) + ("" if low == high else f" ({low}–{high})")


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


Outcomes = dict[Scenario, Outcome]


def provenance(outcomes: Iterable[Outcome]) -> str:
    listed = list(outcomes)
    results = [result for outcome in listed for result in outcome.results]
    kernels = ", ".join(sorted({result.kernel for result in results}))
    commits = sorted({result.commit for result in results})
    seeds = " or ".join(map(str, sorted({len(outcome.results) for outcome in listed})))
    return (f"Linux {kernels}, commit{'s' * (len(commits) > 1)} {', '.join(commits)}; "
            + (f"the median of {seeds} seeds, and their range." if seeds != "1" else "one seed."))
