# SPDX-License-Identifier: GPL-2.0
"""Set-ups drawn by seed: subtcp against cubic, ared against cake, and auto against no shaper."""
import argparse
import re
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from commands import options, publishing
from describe import days, draws, loads
from describe.scenario import LabError, Scenario
from judge import days as judge_days
from judge import loads as judge_loads
from judge.outcome import Outcome, Outcomes, provenance
from judge.survey import findings
from show import days as show_days
from show import documents, survey, survey_pages
from show import loads as show_loads

# The page's three parts, and how many set-ups of each kind they draw.
SENDERS = {"path": 100, "server": 1, "crowd": 20, "beside": 20, "burst": 40}
QUEUE = {"home": 30, "router": 30}
LINE = {"line": 50}
WHOLE = SENDERS | QUEUE | LINE
SHORT = {"path": 40, "crowd": 5, "beside": 5, "burst": 10, "home": 5, "router": 5, "line": 15}


def setup_name(text: str) -> str:
    if not re.fullmatch(f"({'|'.join(WHOLE)})(-[1-9][0-9]{{0,5}})?", text):
        raise argparse.ArgumentTypeError(
            f"'{text}' is not one of {', '.join(WHOLE)}, with or without a number as in path-7")
    return text


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("setups", nargs="*", type=setup_name, metavar="SETUP",
                        help=f"for subtcp, {', '.join(SENDERS)}; for ared, home or router; "
                        "for auto, line; or one of them such as path-7 (default: all)")
    parser.add_argument("--seed", type=options.whole(0, 10**9), default=1, metavar="N",
                        help="of the draws (%(default)s)")
    parser.add_argument("--short", action="store_true",
                        help="only " + ", ".join(f"{n} {kind}s" for kind, n in SHORT.items()))
    parser.add_argument("--worst", type=options.whole(0, 1000), default=3, metavar="N",
                        help="cases to name for each measure (%(default)s)")
    parser.add_argument("--param", type=options.module_param, action="append", default=[],
                        metavar="MODULE.NAME=VALUE", help="a module parameter for our side")
    parser.add_argument("--plot", type=Path, metavar="FILE",
                        help="save the spread of subtcp's results as a picture")
    parser.add_argument("--each", action="store_true",
                        help="print each day of the line's part on one line")
    options.add_series_option(parser)
    parser.add_argument("--write", action="store_true",
                        help="update the survey's data and pages: all parts, or the one named")
    publishing.add_docs_option(parser)
    options.add_run_options(parser, seeds=None)


def names(args: argparse.Namespace, part: dict[str, int]) -> list[str]:
    counts = {**WHOLE, **SHORT} if args.short else WHOLE
    return list(dict.fromkeys(
        name for word in args.setups or (SHORT if args.short else WHOLE)
        if word.split("-")[0] in part
        for name in ([f"{word}-{i + 1}" for i in range(counts[word])] if word in counts
                     else [word])))


def replay(args: argparse.Namespace) -> str:
    return " ".join([f"lab/ared-lab survey --seed {args.seed}",
                     *(f"--param {param}" for param in args.param)])


def pooled(measured: Outcomes, runs: Iterable[Scenario]) -> Outcome:
    return Outcome(tuple(result for run in runs for result in measured[run].results))


def senders_part(args: argparse.Namespace, setups: list[draws.Setup], measured: Outcomes) -> bool:
    """Returns whether the targets are met."""
    found, half = findings(setups, measured), survey_pages.SENDERS
    print(documents.page(
        f"Seed {args.seed}. {provenance(measured[s.scenario] for s in setups)}",
        survey.summary(found),
        survey_pages.replay_table(half, survey.cases(found, args.worst), replay(args))))
    if args.plot:
        survey.plot(args.plot, found)
    if args.write:
        survey.plot(documents.plot_folder(args.docs) / "survey.png", found)
        runs = pooled(measured, (setup.scenario for setup in setups))
        survey_pages.update(args.docs, half, survey.totals(found, args.seed, runs),
                            survey.cases(found, max(1, args.worst)))
    return all(f.met(measure) for f in found for measure in f.topic.measures)


def queue_part(args: argparse.Namespace, drawn: list[loads.Load], measured: Outcomes,
               half: survey_pages.Half) -> bool:
    """Returns whether the targets are met."""
    found = judge_loads.findings(drawn, measured, half.ours)
    print(documents.page(
        f"Seed {args.seed}. {provenance(measured[load.scenario] for load in drawn)}",
        show_loads.summary(found, half),
        survey_pages.replay_table(half, show_loads.cases(found, args.worst), replay(args))))
    if args.write:
        runs = pooled(measured, (load.scenario for load in drawn))
        survey_pages.update(args.docs, half, show_loads.totals(found, args.seed, runs),
                            show_loads.cases(found, max(1, args.worst)))
    return not any(finding.missed() for finding in found)


def line_part(args: argparse.Namespace, drawn: list[days.Day], measured: Outcomes) -> bool:
    """Returns whether the targets are met."""
    lived, half = [judge_days.Lived.of(day, measured) for day in drawn], survey_pages.LINE
    for one in lived:
        if args.series or one.day.name in args.setups:
            print(show_days.account(one, args.series), end="\n\n")
    if args.each:
        print(show_days.each(lived), end="\n\n")
    runs = pooled(measured, (day.scenario for day in drawn))
    totals = show_days.totals(lived, args.seed, runs)
    print(documents.page(
        f"Seed {args.seed}. {provenance(measured[day.scenario] for day in drawn)}",
        survey_pages.totals_table(half, totals),
        survey_pages.replay_table(half, show_days.cases(lived, args.worst), replay(args))))
    if args.write:
        survey_pages.update(args.docs, half, totals, show_days.cases(lived, max(1, args.worst)))
    return all(total.verdict != "missed" for total in totals)


def check(args: argparse.Namespace) -> None:
    whole_parts = set(args.setups) in (set(), set(SENDERS), set(QUEUE), set(LINE), set(WHOLE))
    if args.write and (not whole_parts or args.short or args.param):
        raise LabError("--write is for the whole survey, as it stands, or for a whole part: "
                       f"{' '.join(SENDERS)}, or {' '.join(QUEUE)}, or line")
    if (args.series or args.each) and not names(args, LINE):
        raise LabError("--series and --each are for auto's part: line")
    if args.plot and not args.plot.parent.is_dir():
        raise LabError(f"--plot: {args.plot.parent} is not a folder")
    if args.plot and not names(args, SENDERS):
        raise LabError(f"--plot is for subtcp's part: {', '.join(SENDERS)}")


def main(args: argparse.Namespace) -> int:
    """Exits with 1 if a target is missed."""
    check(args)
    params = tuple(args.param)
    setups = [draws.draw(args.seed, name) for name in names(args, SENDERS)]
    setups = [replace(s, scenario=replace(s.scenario, params=params)) for s in setups]
    drawn = [loads.draw(args.seed, name) for name in names(args, QUEUE)]
    drawn = [replace(load, scenario=replace(load.scenario, params=params)) for load in drawn]
    lines = [days.draw(args.seed, name) for name in names(args, LINE)]
    lines = [replace(day, scenario=replace(day.scenario, params=params)) for day in lines]
    args.seeds = [args.seed]
    measured = publishing.session(args, args.write).measure(
        [run for setup in setups for run in setup.runs()]
        + [run for load in drawn for run in load.runs().values()]
        + [run for day in lines for run in day.runs().values()])
    senders_met = not setups or senders_part(args, setups, measured)
    if setups and drawn:
        print()
    queue_met = not drawn or queue_part(args, drawn, measured, survey_pages.QUEUE)
    if drawn:
        print()
        queue_met &= queue_part(args, drawn, measured, survey_pages.WINDOWS)
    if (setups or drawn) and lines:
        print()
    line_met = not lines or line_part(args, lines, measured)
    return int(not (senders_met and queue_met and line_met))
