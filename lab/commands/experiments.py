# SPDX-License-Identifier: GPL-2.0
"""Run the papers' experiments, and write their data files and docs/results.md."""
import argparse

from commands import options, publishing
from describe.scenario import LabError
from run import runner, sources
from show import documents, results
from show.results import EXPERIMENTS


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("names", nargs="*", metavar="EXPERIMENT",
                        help=f"of {', '.join(EXPERIMENTS)} (default: all that the kernel can run)")
    publishing.add_docs_option(parser)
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


def main(args: argparse.Namespace) -> int:
    for name in args.names:
        if name not in EXPERIMENTS:
            raise LabError(f"no experiment is called {name}; there are: {', '.join(EXPERIMENTS)}")
    names = runnable(args)
    session = publishing.session(args, writes=True)
    folder = documents.plot_folder(args.docs)
    measured = session.measure(run for name in names for run in EXPERIMENTS[name].SCENARIOS)
    for name in names:
        results.update(args.docs, name, EXPERIMENTS[name].findings(measured, folder))
        print(f"{name}: written to {args.docs / results.PAGE}")
    return 0
