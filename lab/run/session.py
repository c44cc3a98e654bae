# SPDX-License-Identifier: GPL-2.0
"""Gets the results of scenarios, from the store or by running them."""
import argparse
import itertools
from collections.abc import Iterable, Mapping

from describe.scenario import LabError, Scenario
from judge.outcome import Outcome, Outcomes
from run import runner
from run.store import Run, Store


class Session:
    def __init__(self, options: argparse.Namespace, committed: bool = False) -> None:
        """With `committed`, a run that was made from a dirty commit is made again."""
        self.options = options
        release = (runner.kernel_folder(options.kernel) / "release").read_text().strip()
        accept = ["all"] if options.stored else options.accept
        try:
            options.results.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise LabError(f"cannot store results: {error}") from error
        self.store = Store(options.results, options.kernel, release, accept, committed)

    def seeds(self, at_least: int) -> list[int]:
        """Those asked for, and more if need be."""
        given: list[int] = self.options.seeds
        more = (seed for seed in itertools.count(1) if seed not in given)
        return given + list(itertools.islice(more, max(0, at_least - len(given))))

    def measure(self, scenarios: Iterable[Scenario],
                min_seeds: Mapping[Scenario, int] | None = None) -> Outcomes:
        seeds = {scenario: self.seeds((min_seeds or {}).get(scenario, 1)) for scenario in scenarios}
        runs = [Run(scenario, seed) for scenario in seeds for seed in seeds[scenario]]
        todo = [run for run in runs if self.options.again or not self.store.find(run)]
        if todo and self.options.stored:
            where = f"{self.store.folder}{' from a clean commit' * self.store.committed}"
            raise LabError(f"{len(todo)} of {len(runs)} runs are not in {where}, "
                           f"such as {todo[0].scenario.describe()}; leave out --stored")
        if todo:
            runner.execute(todo, self.store, self.options.vms)
        return {scenario: self.outcome(scenario, seeds[scenario]) for scenario in seeds}

    def outcome(self, scenario: Scenario, seeds: list[int]) -> Outcome:
        results = [self.store.find(Run(scenario, seed)) for seed in seeds]
        if not all(results):
            raise LabError(f"a result has gone from {self.store.folder}")
        return Outcome(tuple(filter(None, results)))
