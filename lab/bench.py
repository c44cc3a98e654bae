# SPDX-License-Identifier: GPL-2.0
"""The scorecard: every target, with Linux's own best beside it."""
import argparse
import fnmatch
from dataclasses import replace
from pathlib import Path

import documents
import options
import plots
import tables
from rows import Goal, Row, Section
from scenario import LabError
from scorecard import SECTIONS
from session import Outcome, Outcomes, Session, provenance


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("rows", nargs="*", metavar="ROW",
                        help="names or patterns, such as many-100 or 'cubic-*' (default: all)")
    parser.add_argument("--list", action="store_true", help="print the rows and stop")
    parser.add_argument("--ours", action="store_true", help="leave the peers out")
    parser.add_argument("--param", type=options.module_param, action="append", default=[],
                        metavar="MODULE.NAME=VALUE", help="a module parameter for our side")
    parser.add_argument("--traces", type=Path, metavar="DIR",
                        help="plot each row's first seed over time, as DIR/ROW.png")
    parser.add_argument("--write", action="store_true", help="update docs/bench.md")
    options.add_run_options(parser)


def select(args: argparse.Namespace) -> list[Section]:
    names = [row.name for section in SECTIONS for row in section.rows]
    chosen = set() if args.rows else set(names)
    for pattern in args.rows:
        if not (matches := fnmatch.filter(names, pattern)):
            raise LabError(f"no row is called {pattern}; there are: {' '.join(names)}")
        chosen.update(matches)

    def adjust(row: Row) -> Row:
        row = replace(row, ours=replace(row.ours, params=(*row.ours.params, *args.param)))
        return replace(row, peers={}, ratios=()) if args.ours else row

    sections = [Section(s.title, tuple(adjust(row) for row in s.rows if row.name in chosen))
                for s in SECTIONS]
    return [section for section in sections if section.rows]


def targets(row: Row, measured: Outcomes) -> list[Goal]:
    peers = {label: measured[peer] for label, peer in row.peers.items()}
    ratios = [ratio.goal(peers) for ratio in row.ratios]
    return [goal for goal in (*row.goals, *ratios) if goal.target()]


def misses(row: Row, measured: Outcomes) -> list[Goal]:
    return [goal for goal in targets(row, measured) if not goal.met(measured[row.ours])]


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


def scorecard(sections: list[Section], measured: Outcomes) -> str:
    judged = [row for section in sections for row in section.rows if targets(row, measured)]
    missed = [row.name for row in judged if misses(row, measured)]
    summary = f"{len(judged) - len(missed)} of {len(judged)} rows meet their targets."
    if missed:
        summary += f" Missed: {', '.join(missed)}."
    return "\n\n".join([section_table(section, measured) for section in sections]
                       + [provenance(measured.values()), summary])


def draw_traces(rows: list[Row], measured: Outcomes, folder: Path) -> None:
    for row in rows:
        results = {label: measured[scenario].results[0]
                   for label, scenario in {row.name: row.ours, **row.peers}.items()}
        plots.traces(folder / f"{row.name}.png", results)
        print(f"{row.name}: {folder / row.name}.png, from {results[row.name].path}")


def main(args: argparse.Namespace) -> int:
    """Exits with 1 if a target is missed."""
    sections = select(args)
    rows = [row for section in sections for row in section.rows]
    if args.list:
        print("\n".join(f"{row.name:27}{row.ours.describe()}" for row in rows))
        return 0
    if args.write and (args.rows or args.ours or args.param):
        raise LabError("--write is for the whole scorecard, as it stands")
    if args.traces and not args.traces.is_dir():
        raise LabError(f"--traces: {args.traces} is not a folder")
    measured = Session(args).measure(
        (scenario for row in rows for scenario in row.scenarios()),
        {scenario: row.min_seeds for row in rows for scenario in row.scenarios()})
    text = scorecard(sections, measured)
    print(text)
    if args.write:
        documents.replace_part(documents.DOCS / "bench.md", "scorecard", text)
    if args.traces:
        draw_traces(rows, measured, args.traces)
    return int(any(misses(row, measured) for row in rows))
