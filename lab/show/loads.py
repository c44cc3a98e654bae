# SPDX-License-Identifier: GPL-2.0
"""The survey's households and routers as tables."""
from collections.abc import Sequence
from statistics import median

from judge.loads import Finding
from judge.outcome import figure
from show.tables import table


def summary(findings: Sequence[Finding]) -> str:
    rows = []
    for finding in findings:
        topic, cases, missed = finding.topic, finding.comparisons, finding.missed()
        verdict = "" if not topic.target else f"MISSED in {missed}" if missed else "met"
        rows.append([f"{topic.title} ({len(cases)})", figure(median(c.ours for c in cases)),
                     figure(median(c.cake for c in cases)), topic.target, verdict])
    return table(["Against cake (cases)", "ared's median", "cake's", "Target, for each", ""], rows)


def worst(findings: Sequence[Finding], count: int, replay: str) -> str:
    """With no target, only a case that is worse than cake's is worth naming."""
    return table(["The worst", "ared", "cake", "Set-up", "Replay"], (
        [finding.topic.title, figure(c.ours), figure(c.cake), c.load.story,
         f"`{replay} {c.load.name}`"]
        for finding in findings for c in finding.comparisons[:count]
        if finding.topic.target or finding.topic.excess(c.ours, c.cake) > 0), pad=False)
