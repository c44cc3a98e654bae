# SPDX-License-Identifier: GPL-2.0
"""Set-ups drawn by seed, each run with subtcp and twice with cubic in its place."""
import argparse
import re
from dataclasses import replace
from pathlib import Path

from commands import options
from describe import draws
from describe.scenario import LabError
from judge.outcome import provenance
from judge.survey import findings
from run.session import Session
from show import documents, survey

WHOLE = {"path": 100, "server": 1, "crowd": 20}
SHORT = {"path": 40, "crowd": 5}


def setup_name(text: str) -> str:
    if not re.fullmatch(f"({'|'.join(WHOLE)})(-[1-9][0-9]{{0,5}})?", text):
        raise argparse.ArgumentTypeError(
            f"'{text}' is not one of {', '.join(WHOLE)}, with or without a number as in path-7")
    return text


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("setups", nargs="*", type=setup_name, metavar="SETUP",
                        help="path, server or crowd, or one of them such as path-7 (default: all)")
    parser.add_argument("--seed", type=options.whole(0, 10**9), default=1, metavar="N",
                        help="of the draws (%(default)s)")
    parser.add_argument("--short", action="store_true",
                        help=f"only {SHORT['path']} paths and {SHORT['crowd']} crowds")
    parser.add_argument("--worst", type=options.whole(0, 1000), default=3, metavar="N",
                        help="cases to name for each measure (%(default)s)")
    parser.add_argument("--param", type=options.module_param, action="append", default=[],
                        metavar="MODULE.NAME=VALUE", help="a module parameter for our side")
    parser.add_argument("--plot", type=Path, metavar="FILE", help="save the spread as a picture")
    parser.add_argument("--write", action="store_true", help="update docs/survey.md")
    options.add_run_options(parser, seeds=None)


def names(args: argparse.Namespace) -> list[str]:
    counts = {**WHOLE, **SHORT} if args.short else WHOLE
    return list(dict.fromkeys(
        name for word in args.setups or (SHORT if args.short else WHOLE)
        for name in ([f"{word}-{i + 1}" for i in range(counts[word])] if word in counts
                     else [word])))


def main(args: argparse.Namespace) -> int:
    """Exits with 1 if a target is missed."""
    if args.write and (args.setups or args.short or args.param):
        raise LabError("--write is for the whole survey, as it stands")
    if args.plot and not args.plot.parent.is_dir():
        raise LabError(f"--plot: {args.plot.parent} is not a folder")
    setups = [draws.draw(args.seed, name) for name in names(args)]
    setups = [replace(s, scenario=replace(s.scenario, params=tuple(args.param))) for s in setups]
    args.seeds = [args.seed]
    measured = Session(args).measure(run for setup in setups for run in setup.runs())
    found = findings(setups, measured)
    replay = " ".join([f"lab/ared-lab survey --seed {args.seed}",
                       *(f"--param {param}" for param in args.param)])
    blocks = [f"Seed {args.seed}. {provenance(measured[s.scenario] for s in setups)}",
              survey.summary(found), survey.worst(found, args.worst, replay)]
    print(documents.page(*blocks))
    if args.plot:
        survey.plot(args.plot, found)
    if args.write:
        path = documents.DOCS / "plots/survey.png"
        survey.plot(path, found)
        documents.replace_part(documents.DOCS / "survey.md", "survey", documents.page(
            documents.picture(path, "The spread of subtcp's results, and of cubic's own"), *blocks))
    return int(not all(f.met(measure) for f in found for measure in f.topic.measures))
