# SPDX-License-Identifier: GPL-2.0
"""The scorecard: every target, with Linux's own best beside it."""
import argparse
import fnmatch
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from commands import options
from describe.scenario import LabError
from judge.outcome import Outcomes
from judge.scorecard import LINE_SECTIONS, SECTIONS
from judge.targets import Row, Section, misses
from run.session import Session
from show import documents, line, plots, scorecard

PAGES = {"scorecard.md": SECTIONS, "line-scorecard.md": LINE_SECTIONS}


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
                        help="update docs/bench.md, docs/scorecard.md and docs/line-scorecard.md; "
                        "with the rows 'line-*', only the last")
    options.add_series_option(parser)
    options.add_run_options(parser)


def names_in(sections: Iterable[Section]) -> list[str]:
    return [row.name for section in sections for row in section.rows]


def select(args: argparse.Namespace) -> list[Section]:
    names = names_in((*SECTIONS, *LINE_SECTIONS))
    chosen = set() if args.rows else set(names)
    for pattern in args.rows:
        if not (matches := fnmatch.filter(names, pattern)):
            raise LabError(f"no row is called {pattern}; there are: {' '.join(names)}")
        chosen.update(matches)

    def adjust(row: Row) -> Row:
        row = replace(row, ours=replace(row.ours, params=(*row.ours.params, *args.param)))
        return replace(row, peers={}, ratios=()) if args.ours else row

    sections = [Section(s.title, tuple(adjust(row) for row in s.rows if row.name in chosen))
                for s in (*SECTIONS, *LINE_SECTIONS)]
    return [section for section in sections if section.rows]


def draw_traces(rows: list[Row], measured: Outcomes, folder: Path) -> None:
    for row in (row for row in rows if row.ours.flows):
        results = {label: measured[scenario].results[0]
                   for label, scenario in {row.name: row.ours, **row.peers}.items()}
        (line.plot if row.ours.line else plots.traces)(folder / f"{row.name}.png", results)
        print(f"{row.name}: {folder / row.name}.png, from {results[row.name].path}")


def whole_pages(names: list[str]) -> list[str]:
    pages = [page for page, sections in PAGES.items() if set(names_in(sections)) <= set(names)]
    return pages if sum(len(names_in(PAGES[page])) for page in pages) == len(names) else []


def write(page: str, measured: Outcomes) -> None:
    """Each page names the commits of its own rows."""
    sections = list(PAGES[page])
    own = {scenario: measured[scenario] for section in sections for row in section.rows
           for scenario in row.scenarios()}
    documents.replace_part(documents.DOCS / page, "scorecard", scorecard.whole(sections, own))
    if PAGES[page] is SECTIONS:
        documents.replace_part(documents.DOCS / "bench.md", "glance",
                               scorecard.at_a_glance(sections, own))


def main(args: argparse.Namespace) -> int:
    """Exits with 1 if a target is missed."""
    sections = select(args)
    rows = [row for section in sections for row in section.rows]
    if args.list:
        print("\n".join(f"{row.name:27}{row.ours.describe()}" for row in rows))
        return 0
    pages = whole_pages(names_in(sections)) if args.write else []
    if args.write and (not pages or args.ours or args.param):
        raise LabError("--write is for the whole scorecard, or all of 'line-*', as it stands")
    if args.traces and not args.traces.is_dir():
        raise LabError(f"--traces: {args.traces} is not a folder")
    min_seeds = {scenario: row.min_seeds for row in rows for scenario in row.scenarios()}
    quick_look = len(args.seeds) == 1 and not args.write
    measured = Session(args).measure(min_seeds, None if quick_look else min_seeds)
    for row in rows:
        if args.series and row.ours.line and row.ours.flows:
            print(f"{row.name}:\n{line.as_text(measured[row.ours].results[0], args.series)}\n")
    print(scorecard.whole(sections, measured))
    for page in pages:
        write(page, measured)
    if args.traces:
        draw_traces(rows, measured, args.traces)
    return int(any(misses(row, measured) for row in rows))
