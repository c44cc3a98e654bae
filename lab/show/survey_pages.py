# SPDX-License-Identifier: GPL-2.0
"""The survey's data files, and what survey.md and bench.md take from them."""
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from judge.outcome import figure, origin
from judge.records import Verdict
from show import data, documents, tables
from show.documents import Part


@dataclass(frozen=True)
class Total:
    """One measure over a topic's cases."""
    topic: str
    cases: int
    measure: str
    ours: float
    peer: float
    target: str
    verdict: Verdict
    seed: int
    kernel: str
    commit: str

    def key(self) -> tuple[str, ...]:
        return self.topic, self.measure


@dataclass(frozen=True)
class Case:
    topic: str
    rank: int  # 1 is the worst
    setup: str
    ours: float
    peer: float
    story: str

    def key(self) -> tuple[str, ...]:
        return self.topic, str(self.rank)


@dataclass(frozen=True)
class Half:
    marker: str
    ours: str
    peer: str

    @property
    def totals(self) -> str:
        return f"survey-{self.ours}"

    @property
    def worst(self) -> str:
        return f"survey-{self.ours}-worst"


SENDERS, QUEUE = Half("survey", "subtcp", "cubic again"), Half("loads", "ared", "cake")
WINDOWS, LINE = Half("windows", "rwnd", "the peer"), Half("days", "auto", "cake")


def replay_table(half: Half, cases: Iterable[Case], replay: str) -> str:
    return tables.table(["The worst", half.ours, half.peer, "Set-up", "Replay"], (
        [case.topic, figure(case.ours), figure(case.peer), case.story, f"`{replay} {case.setup}`"]
        for case in cases), pad=False)


def totals_table(half: Half, totals: Sequence[Total]) -> str:
    """The measures that have a target, and the first of a topic that has none."""
    lines = []
    for topic in dict.fromkeys(total.topic for total in totals):
        own = [total for total in totals if total.topic == topic]
        for i, total in enumerate([total for total in own if total.target] or own[:1]):
            lines.append(["" if i else f"{topic} ({total.cases})", total.measure,
                          figure(total.ours), figure(total.peer), total.target,
                          "**missed**" if total.verdict == "missed" else total.verdict])
    return tables.table(["Topic (cases)", "Measure", half.ours, half.peer, "Target", ""], lines,
                        pad=False)


def parts(docs: Path, half: Half) -> list[Part]:
    totals, cases = data.read(docs, half.totals, Total), data.read(docs, half.worst, Case)
    seed, source = totals[0].seed, origin([totals[0].kernel], [totals[0].commit], [1])
    worst = tables.table([f"The worst of seed {seed}", half.ours, half.peer, "Set-up"], (
        [case.topic, figure(case.ours), figure(case.peer), f"`{case.setup}`: {case.story}"]
        for case in cases if case.rank == 1), pad=False)
    return [Part("survey.md", half.marker, documents.page(
                totals_table(half, totals),
                f"Seed {seed}. {source} {documents.data_link(half.totals)} has every measure. "
                "[Where we lose](bench.md#the-surveys-worst-cases) names each topic's worst case, "
                f"and {documents.data_link(half.worst)} the next.")),
            Part("bench.md", half.marker, worst)]


def update(docs: Path, half: Half, totals: Iterable[Total], cases: Iterable[Case]) -> None:
    data.save(docs, half.totals, Total, totals)
    data.save(docs, half.worst, Case, cases)
    documents.write(docs, parts(docs, half))
