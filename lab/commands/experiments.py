# SPDX-License-Identifier: GPL-2.0
"""Run the papers' experiments, and write docs/results.md."""
import argparse
from pathlib import Path

from commands import options
from describe.scenario import LabError
from judge.outcome import provenance
from run import runner, sources
from run.session import Session
from show import documents
from show.reports import atm, checks, dualpi2, ecnab, headline, lildh, peers, red, scale, subtcp

# Each has TITLE, SCENARIOS, and report(), which draws its plots and returns its text.
EXPERIMENTS = {"headline": headline, "peers": peers, "dualpi2": dualpi2, "scale": scale, "red": red,
               "subtcp": subtcp, "ecnab": ecnab, "lildh": lildh, "atm": atm, "checks": checks}


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("names", nargs="*", metavar="EXPERIMENT",
                        help=f"of {', '.join(EXPERIMENTS)} (default: all that the kernel can run)")
    parser.add_argument("--docs", type=Path, default=documents.DOCS, metavar="DIR",
                        help="where results.md and plots/ go (docs)")
    options.add_run_options(parser)


def runnable(args: argparse.Namespace) -> list[str]:
    """Those that were named must be."""
    kernel = runner.kernel_folder(args.kernel)
    names = []
    for name in args.names or EXPERIMENTS:
        missing = [module for scenario in EXPERIMENTS[name].SCENARIOS
                   for module in sources.missing_modules(scenario, kernel)]
        if not missing:
            names.append(name)
            continue
        problem = f"{name} needs {missing[0]}; name a kernel that has it with --kernel"
        if args.names:
            raise LabError(problem)
        runner.say(f"left out: {problem}")
    return names


def write(args: argparse.Namespace, names: list[str]) -> None:
    measured = Session(args).measure(scenario for name in names
                                     for scenario in EXPERIMENTS[name].SCENARIOS)
    for name in names:
        experiment = EXPERIMENTS[name]
        source = provenance(measured[scenario] for scenario in experiment.SCENARIOS)
        text = experiment.report(measured, args.docs / "plots")
        documents.replace_part(args.docs / "results.md", name, documents.page(
            f"## {experiment.TITLE}", text, f"`make lab EXPERIMENTS={name}`. {source}"))
        print(f"{name}: written to {args.docs / 'results.md'}")


def main(args: argparse.Namespace) -> int:
    for name in args.names:
        if name not in EXPERIMENTS:
            raise LabError(f"no experiment is called {name}; there are: {', '.join(EXPERIMENTS)}")
    try:
        (args.docs / "plots").mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise LabError(f"cannot write the results: {error}") from error
    write(args, runnable(args))
    return 0
