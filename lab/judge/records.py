# SPDX-License-Identifier: GPL-2.0
"""Figures as docs/data keeps them: all that a page needs, without the runs."""
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from describe.scenario import LabError
from judge.outcome import Measure, Outcome, figure, origin, with_range

Verdict = Literal["", "met", "missed"]


@dataclass(frozen=True)
class Record:
    """One measure of one side of a row."""
    row: str
    side: str
    measure: str
    median: float
    low: float | None = None
    high: float | None = None
    target: str = ""
    verdict: Verdict = ""
    seeds: int = 0
    kernel: str = ""  # none if no VM ran
    commit: str = ""

    def key(self) -> tuple[str, ...]:
        return self.row, self.side, self.measure

    def __str__(self) -> str:
        if self.low is None or self.high is None:
            return figure(self.median)
        return with_range(self.median, self.low, self.high)


def verdict(target: str, met: bool) -> Verdict:
    return "" if not target else "met" if met else "missed"


def record(row: str, side: str, name: str, outcome: Outcome, measure: str | Measure) -> Record:
    spread = outcome.spread(measure)
    return Record(row, side, name, spread.median, spread.low, spread.high,
                  seeds=len(spread.values), kernel=outcome.kernels, commit=outcome.commits)


def of(row: str, sides: Mapping[str, Outcome],
       measures: Mapping[str, str | Measure]) -> list[Record]:
    return [record(row, side, name, outcome, measure)
            for side, outcome in sides.items() for name, measure in measures.items()]


def provenance(records: Iterable[Record]) -> str:
    run = [record for record in records if record.kernel]
    return origin((r.kernel for r in run), (r.commit for r in run), (r.seeds for r in run))


class Records:
    """They keep their order."""

    def __init__(self, records: Sequence[Record]) -> None:
        self.all = records
        self.rows: dict[str, dict[str, dict[str, Record]]] = {}
        for record in records:
            sides = self.rows.setdefault(record.row, {})
            sides.setdefault(record.side, {})[record.measure] = record

    def sides(self, row: str) -> list[str]:
        if row not in self.rows:
            raise LabError(f"the data has no row '{row}'")
        return list(self.rows[row])

    def has(self, row: str, side: str, measure: str) -> bool:
        return measure in self.rows.get(row, {}).get(side, {})

    def get(self, row: str, side: str, measure: str) -> Record:
        if not self.has(row, side, measure):
            raise LabError(f"the data has no '{measure}' for '{side}' in the row '{row}'")
        return self.rows[row][side][measure]

    def of_rows(self, rows: Iterable[str]) -> list[Record]:
        return [record for row in rows for side in self.rows.get(row, {}).values()
                for record in side.values()]
