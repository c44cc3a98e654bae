# SPDX-License-Identifier: GPL-2.0
"""The scorecard as tables: whole, and in one screen."""
from judge.glance import GLANCES
from judge.outcome import Outcome, Outcomes, figure, provenance
from judge.targets import Row, Section, misses, targets
from show import documents, tables


def figures(row: Row, outcome: Outcome) -> list[str]:
    return [str(outcome.spread(goal.measure)) for goal in row.goals]


def section_table(section: Section, measured: Outcomes) -> str:
    lines: list[list[str]] = []
    shown = [""] * len(section.rows[0].goals)
    for row in section.rows:
        goals = targets(row, measured)
        bounds = [", ".join(g.target() for g in goals if g.name == goal.name) for goal in row.goals]
        if bounds != shown:
            shown = bounds
            lines.append(["*target*", *(bounds if goals else ["none"] + bounds[1:]), ""])
        missed = ", ".join(dict.fromkeys(goal.name for goal in misses(row, measured)))
        verdict = f"MISSED: {missed}" if missed else "met" if goals else ""
        lines.append([f"**{row.name}**", *figures(row, measured[row.ours]), verdict])
        lines += [[f"· {label}", *figures(row, measured[peer]), ""]
                  for label, peer in row.peers.items()]
    header = ["Row, and its peers", *(goal.name for goal in section.rows[0].goals), "Verdict"]
    return f"### {section.title}\n\n{tables.table(header, lines)}"


def summary(sections: list[Section], measured: Outcomes) -> str:
    judged = [row for section in sections for row in section.rows if targets(row, measured)]
    missed = [row.name for row in judged if misses(row, measured)]
    text = f"{len(judged) - len(missed)} of {len(judged)} rows meet their targets."
    return text + (f" Missed: {', '.join(missed)}." if missed else "")


def whole(sections: list[Section], measured: Outcomes) -> str:
    return "\n\n".join([section_table(section, measured) for section in sections]
                       + [provenance(measured.values()), summary(sections, measured)])


def at_a_glance(sections: list[Section], measured: Outcomes) -> str:
    rows = {row.name: row for section in sections for row in section.rows}
    lines = []
    for glance in GLANCES:
        verdict, ours, peer, best = glance.compare(rows[glance.row], measured)
        lines.append([f"**{verdict}**", glance.case, glance.goal, figure(ours),
                      f"{figure(best)} ({peer})", f"`{glance.row}`"])
    lines.sort(key=lambda line: ("win", "tie", "lose").index(line[0].strip("*")))
    return documents.page(
        tables.table(["", "What is ours: the case", "Measure", "Ours", "Best of Linux", "Row"],
                     lines, pad=False), summary(sections, measured))
