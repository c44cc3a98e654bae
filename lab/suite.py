# SPDX-License-Identifier: GPL-2.0
"""Run the papers' experiments, and write docs/results.md."""
import argparse
from pathlib import Path

import documents
import options
from reports import atm, checks, ecnab, headline, lildh, peers, red, subtcp
from scenario import LabError
from session import Session, provenance

# Each has TITLE, SCENARIOS, and report(), which draws its plots and returns its text.
EXPERIMENTS = {"headline": headline, "red": red, "subtcp": subtcp, "ecnab": ecnab, "lildh": lildh,
               "atm": atm, "peers": peers, "checks": checks}


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("names", nargs="*", metavar="EXPERIMENT", default=list(EXPERIMENTS),
                        help=f"of {', '.join(EXPERIMENTS)} (default: all)")
    parser.add_argument("--docs", type=Path, default=documents.DOCS, metavar="DIR",
                        help="where results.md and plots/ go (docs)")
    options.add_run_options(parser)


def main(args: argparse.Namespace) -> int:
    for name in args.names:
        if name not in EXPERIMENTS:
            raise LabError(f"no experiment is called {name}; there are: {', '.join(EXPERIMENTS)}")
    try:
        (args.docs / "plots").mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise LabError(f"cannot write the results: {error}") from error
    measured = Session(args).measure(scenario for name in args.names
                                     for scenario in EXPERIMENTS[name].SCENARIOS)
    for name in args.names:
        experiment = EXPERIMENTS[name]
        source = provenance(measured[scenario] for scenario in experiment.SCENARIOS)
        text = experiment.report(measured, args.docs / "plots")
        documents.replace_part(args.docs / "results.md", name, documents.page(
            f"## {experiment.TITLE}", text, f"`make lab EXPERIMENTS={name}`. {source}"))
        print(f"{name}: written to {args.docs / 'results.md'}")
    return 0
