# SPDX-License-Identifier: GPL-2.0
"""The scorecard: every target, with Linux's own best beside it."""
import argparse
import fnmatch
from dataclasses import replace
from pathlib import Path

from commands import options
from describe.scenario import LabError
from judge.outcome import Outcomes
from judge.scorecard import SECTIONS
from judge.targets import Row, Section, misses
from run.session import Session
from show import documents, plots, scorecard


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("rows", nargs="*", metavar="ROW",
                        help="names or patterns, such as many-100 or 'cubic-*' (default: all)")
    parser.add_argument("--list", action="store_true", help="print the rows and stop")
    parser.add_argument("--ours", action="store_true", help="leave the peers out")
    parser.add_argument("--param", type=options.module_param, action="append", default=[],
                        metavar="MODULE.NAME=VALUE", help="a module parameter for our side")
    parser.add_argument("--traces", type=Path, metavar="DIR",
                        help="plot each row's first seed over time, as DIR/ROW.png")
    parser.add_argument("--write", action="store_true",
                        help="update docs/bench.md and docs/scorecard.md")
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
    min_seeds = {scenario: row.min_seeds for row in rows for scenario in row.scenarios()}
    quick_look = len(args.seeds) == 1 and not args.write
    measured = Session(args).measure(min_seeds, None if quick_look else min_seeds)
    text = scorecard.whole(sections, measured)
    print(text)
    if args.write:
        documents.replace_part(documents.DOCS / "scorecard.md", "scorecard", text)
        documents.replace_part(documents.DOCS / "bench.md", "glance",
                               scorecard.at_a_glance(sections, measured))
    if args.traces:
        draw_traces(rows, measured, args.traces)
    return int(any(misses(row, measured) for row in rows))
