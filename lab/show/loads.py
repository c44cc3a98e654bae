# SPDX-License-Identifier: GPL-2.0
"""The survey's households and routers as a table and as data."""
from collections.abc import Sequence
from statistics import median

from judge.loads import Finding
from judge.outcome import Outcome, figure
from judge.records import verdict
from show.survey_pages import Case, Half, Total
from show.tables import table


def summary(findings: Sequence[Finding], half: Half) -> str:
    rows = []
    for finding in findings:
        topic, cases, missed = finding.topic, finding.comparisons, finding.missed()
        said = "" if not topic.target else f"MISSED in {missed}" if missed else "met"
        rows.append([f"{topic.title} ({len(cases)})", figure(median(c.ours for c in cases)),
                     figure(median(c.peer for c in cases)), topic.target, said])
    return table(["Topic (cases)", f"{half.ours}'s median", f"{half.peer}'s", "Target, for each",
                  ""], rows)


def totals(findings: Sequence[Finding], seed: int, runs: Outcome) -> list[Total]:
    """The target is for each case, and not for the median."""
    return [Total(f.topic.title, len(f.comparisons), "median",
                  median(c.ours for c in f.comparisons), median(c.peer for c in f.comparisons),
                  f.topic.target and f"each {f.topic.target}",
                  verdict(f.topic.target, not f.missed()), seed, runs.kernels, runs.commits)
            for f in findings]


def cases(findings: Sequence[Finding], count: int) -> list[Case]:
    """With no target, only a case that is worse than the peer's is worth naming."""
    return [Case(f.topic.title, rank, c.load.name, c.ours, c.peer, c.load.story)
            for f in findings for rank, c in enumerate(f.comparisons[:count], 1)
            if f.topic.target or f.topic.excess(c.ours, c.peer) > 0]
