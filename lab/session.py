# SPDX-License-Identifier: GPL-2.0
"""Gets the results of scenarios, from the store or by running them, and sums them up over seeds."""
import argparse
import itertools
import statistics
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import runner
from scenario import LabError, Scenario
from store import Result, Run, Store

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


class Session:
    def __init__(self, options: argparse.Namespace) -> None:
        self.options = options
        release = (runner.kernel_folder(options.kernel) / "release").read_text().strip()
        accept = ["all"] if options.stored else options.accept
        try:
            options.results.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise LabError(f"cannot store results: {error}") from error
        self.store = Store(options.results, options.kernel, release, accept)

    def seeds(self, at_least: int) -> list[int]:
        """Those asked for, and more if need be; but one alone is a quick look, and stays one."""
        given: list[int] = self.options.seeds
        more = (seed for seed in itertools.count(1) if seed not in given)
        missing = max(0, at_least - len(given)) if len(given) > 1 else 0
        return given + list(itertools.islice(more, missing))

    def measure(self, scenarios: Iterable[Scenario],
                min_seeds: Mapping[Scenario, int] | None = None) -> Outcomes:
        seeds = {scenario: self.seeds((min_seeds or {}).get(scenario, 1)) for scenario in scenarios}
        runs = [Run(scenario, seed) for scenario in seeds for seed in seeds[scenario]]
        todo = [run for run in runs if self.options.again or not self.store.find(run)]
        if todo and self.options.stored:
            raise LabError(f"{len(todo)} of {len(runs)} runs are not in {self.store.folder}, "
                           f"such as {todo[0].scenario.describe()}; leave out --stored")
        if todo:
            runner.execute(todo, self.store, self.options.vms)
        return {scenario: self.outcome(scenario, seeds[scenario]) for scenario in seeds}

    def outcome(self, scenario: Scenario, seeds: list[int]) -> Outcome:
        results = [self.store.find(Run(scenario, seed)) for seed in seeds]
        if not all(results):
            raise LabError(f"a result has gone from {self.store.folder}")
        return Outcome(tuple(filter(None, results)))


def provenance(outcomes: Iterable[Outcome]) -> str:
    listed = list(outcomes)
    results = [result for outcome in listed for result in outcome.results]
    kernels = ", ".join(sorted({result.kernel for result in results}))
    commits = sorted({result.commit for result in results})
    seeds = " or ".join(map(str, sorted({len(outcome.results) for outcome in listed})))
    return (f"Linux {kernels}, commit{'s' * (len(commits) > 1)} {', '.join(commits)}; "
            + (f"the median of {seeds} seeds, and their range." if seeds != "1" else "one seed."))
