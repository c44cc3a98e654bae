# SPDX-License-Identifier: GPL-2.0
"""The scorecard: every target, with Linux's own best beside it."""
import argparse
import fnmatch
from dataclasses import replace
from pathlib import Path

from commands import options, publishing
from describe.scenario import LabError
from judge.outcome import Outcomes
from judge.records import Records
from judge.targets import Row, Section, judged
from run import queues, runner
from show import line, plots, scorecard, scorecard_pages


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("rows", nargs="*", metavar="ROW",
                        help="names or patterns, such as many-100 or 'cubic-*' (default: all)")
    parser.add_argument("--list", action="store_true", help="print the rows and stop")
    parser.add_argument("--ours", action="store_true", help="leave the peers out")
    parser.add_argument("--param", type=options.module_param, action="append", default=[],
                        metavar="MODULE.NAME=VALUE", help="a module parameter for our side")
    parser.add_argument("--traces", type=Path, metavar="DIR",
                        help="plot each row's first seed over time, as DIR/ROW.png")
    published = parser.add_mutually_exclusive_group()
    published.add_argument("--write", action="store_true",
                           help="put these rows in docs/data/scorecard.csv, and write its pages")
    published.add_argument("--recorded", action="store_true",
                           help="run nothing: print the rows as that file has them")
    publishing.add_docs_option(parser)
    options.add_series_option(parser)
    options.add_run_options(parser)


def select(args: argparse.Namespace) -> list[Section]:
    names = scorecard.names_in(scorecard_pages.ALL)
    chosen = set() if args.rows else set(names)
    for pattern in args.rows:
        if not (matches := fnmatch.filter(names, pattern)):
            raise LabError(f"no row is called {pattern}; there are: {' '.join(names)}")
        chosen.update(matches)

    def adjust(row: Row) -> Row:
        row = replace(row, ours=replace(row.ours, params=(*row.ours.params, *args.param)))
        return replace(row, peers={}, ratios=()) if args.ours else row

    sections = [Section(s.title, tuple(adjust(row) for row in s.rows if row.name in chosen))
                for s in scorecard_pages.ALL]
    return [section for section in sections if section.rows]


def draw_traces(rows: list[Row], measured: Outcomes, folder: Path) -> None:
    for row in (row for row in rows if row.ours.flows and (row.ours.links or row.ours.line)):
        results = {label: measured[scenario].results[0]
                   for label, scenario in {row.name: row.ours, **row.peers}.items()}
        (line.plot if row.ours.line else plots.traces)(folder / f"{row.name}.png", results)
        print(f"{row.name}: {folder / row.name}.png, from {results[row.name].path}")


def recorded(rows: list[Row], docs: Path) -> Records:
    records = scorecard_pages.read(docs)
    if absent := [row.name for row in rows if row.name not in records.rows]:
        raise LabError(f"not recorded yet: {' '.join(absent)}")
    return Records(records.of_rows(row.name for row in rows))


def runnable(rows: list[Row], series: str) -> list[Row]:
    """Without the peers that this kernel is too old for."""
    release = (runner.kernel_folder(series) / "release").read_text()
    kept = [replace(row, peers={label: peer for label, peer in row.peers.items()
                                if not queues.needs_newer_kernel(peer, release)}) for row in rows]
    if kept != rows:
        runner.say(f"left out: {queues.CAKE_MQ}, which --kernel newest has")
    return kept


def measure(rows: list[Row], args: argparse.Namespace) -> Outcomes:
    min_seeds = {scenario: row.min_seeds for row in rows for scenario in row.scenarios()}
    quick_look = len(args.seeds) == 1 and not args.write
    session = publishing.session(args, args.write)
    return session.measure(min_seeds, None if quick_look else min_seeds)


def check(args: argparse.Namespace) -> None:
    if args.write and (args.ours or args.param):
        raise LabError("--write is for rows as they stand, with neither --ours nor --param")
    if args.recorded and (args.ours or args.param or args.traces or args.series):
        raise LabError("--recorded has no runs for --ours, --param, --traces or --series")
    if args.traces and not args.traces.is_dir():
        raise LabError(f"--traces: {args.traces} is not a folder")
    if args.write:
        # A damaged file is refused now, and not after the runs.
        scorecard_pages.read_if_any(args.docs)


def main(args: argparse.Namespace) -> int:
    """Exits with 1 if a target is missed."""
    sections = select(args)
    rows = [row for section in sections for row in section.rows]
    if args.list:
        print("\n".join(f"{row.name:27}{row.ours.describe()}" for row in rows))
        return 0
    check(args)
    if not args.recorded:
        rows = runnable(rows, args.kernel)
    measured = {} if args.recorded else measure(rows, args)
    records = recorded(rows, args.docs) if args.recorded else Records(
        [record for row in rows for record in judged(row, measured)])
    for row in rows:
        if args.series and row.ours.line and row.ours.flows:
            print(f"{row.name}:\n{line.as_text(measured[row.ours].results[0], args.series)}\n")
    print(scorecard.whole(sections, records))
    if args.write:
        scorecard_pages.update(args.docs, records)
    if args.traces:
        draw_traces(rows, measured, args.traces)
    return int(any(record.verdict == "missed" for record in records.all))
