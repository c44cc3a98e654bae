# SPDX-License-Identifier: GPL-2.0
"""The survey as tables, as data and as a plot."""
from collections.abc import Sequence
from pathlib import Path

from judge.outcome import Outcome, figure
from judge.records import verdict
from judge.survey import Finding
from show import plots
from show.survey_pages import Case, Total
from show.tables import table


def summary(findings: Sequence[Finding]) -> str:
    rows = []
    for finding in findings:
        label = f"{finding.title} ({len(finding.comparisons)})"
        for measure in finding.topic.measures:
            said = "" if not measure.target else "met" if finding.met(measure) else "MISSED"
            rows.append([label, measure.name, figure(measure.of(finding.ours())),
                         figure(measure.of(finding.again())), measure.target, said])
            label = ""
    return table(["Against cubic (cases)", "Measure", "subtcp", "cubic again", "Target", ""], rows)


def totals(findings: Sequence[Finding], seed: int, runs: Outcome) -> list[Total]:
    return [Total(f.title, len(f.comparisons), measure.name, measure.of(f.ours()),
                  measure.of(f.again()), measure.target, verdict(measure.target, f.met(measure)),
                  seed, runs.kernels, runs.commits)
            for f in findings for measure in f.topic.measures]


def cases(findings: Sequence[Finding], count: int) -> list[Case]:
    return [Case(f.title, rank, c.setup.name, c.score(c.ours), c.score(c.again), c.subject.story)
            for f in findings for rank, c in enumerate(f.comparisons[:count], 1)]


def plot(path: Path, findings: Sequence[Finding]) -> None:
    """A panel for each topic, with its cases in order."""
    topics = list(dict.fromkeys(finding.topic for finding in findings))
    with plots.canvas(path, columns=len(topics), height=3) as grid:
        for ax, topic in zip(grid[0], topics):
            own = [finding for finding in findings if finding.topic == topic]
            for label, colour, scores in (
                    ("cubic's second run", plots.PEER_COLOUR, [s for f in own for s in f.again()]),
                    ("subtcp", plots.COLOURS[0], [s for f in own for s in f.ours()])):
                places = [100 * (i + 0.5) / len(scores) for i in range(len(scores))]
                ax.plot(places, sorted(scores), ".-", color=colour, label=label, markersize=4)
            ax.set(title=topic.title, xlabel="Cases (%)", xlim=(0, 100))
            if own[0].comparisons[0].subject.workload == "crowd":
                plots.wide_range(ax)
                continue
            ax.set_yscale("log")
            ax.minorticks_off()
            ticks = [0.125, 0.25, 0.5, 1, 2, 4, 8]
            ax.set_yticks(ticks, [f"{tick:g}" for tick in ticks])
        grid[0][0].set_ylabel("Over cubic's first run")
        plots.legend(grid[0][0])
