# SPDX-License-Identifier: GPL-2.0
"""Reading values from the command line."""
import argparse
import os
import re
import subprocess
from collections.abc import Callable, Mapping
from pathlib import Path

from run import sources

RATES = {"bit": 1, "kbit": 1e3, "mbit": 1e6, "gbit": 1e9}
MILLISECONDS = {"us": 1e-3, "ms": 1, "s": 1e3}
BYTES = {"": 1, "b": 1, "k": 1e3, "kb": 1e3, "m": 1e6, "mb": 1e6}
SECONDS = {"": 1, "s": 1}
PERCENT = {"": 1, "%": 1}


def quantity(units: Mapping[str, float], low: str, high: str) -> Callable[[str], float]:
    """A parser for a number with one of the units, from low to high."""
    def value_of(text: str) -> float:
        match = re.fullmatch(r"(\d+\.?\d*|\.\d+)(.*)", text.lower())
        if not match or match[2] not in units:
            raise argparse.ArgumentTypeError(
                f"'{text}' is not a number with a unit from: {', '.join(filter(None, units))}")
        return float(match[1]) * units[match[2]]

    def parse(text: str) -> float:
        if not value_of(low) <= value_of(text) <= value_of(high):
            raise argparse.ArgumentTypeError(f"{text} is not from {low} to {high}")
        return value_of(text)
    return parse


def whole(low: int, high: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if not re.fullmatch(r"[0-9]+", text) or not low <= int(text) <= high:
            raise argparse.ArgumentTypeError(f"'{text}' is not a whole number from {low} to {high}")
        return int(text)
    return parse


def round_trips(text: str) -> list[float]:
    return list(map(quantity(MILLISECONDS, "50us", "5s"), text.split(",")))


def seed_list(text: str) -> list[int]:
    return list(dict.fromkeys(map(whole(0, 10**9), text.split(","))))


def module_param(text: str) -> str:
    if not re.fullmatch(r"\w+\.\w+=[\w.]+", text):
        raise argparse.ArgumentTypeError(f"'{text}' is not like tcp_subtcp.increase=bandwidth")
    return text


def usual_kernel() -> str:
    return subprocess.check_output([sources.ROOT / "scripts/kernel", "--usual"],
                                   text=True).split()[-1]


def add_series_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--series", type=quantity(SECONDS, "0.05", "1000"), metavar="S",
                        help="print a line's rates and queues every S seconds, for the first seed")


def add_run_options(parser: argparse.ArgumentParser, seeds: str | None = "1,2,3") -> None:
    group = parser.add_argument_group("running")
    if seeds:
        group.add_argument("--seeds", type=seed_list, default=seeds, metavar="N,...",
                           help="one run for each (%(default)s)")
    group.add_argument("--kernel", default=usual_kernel(), metavar="K",
                       help="a series, newest, host, or the path of a built kernel tree "
                       "(%(default)s)")
    group.add_argument("--vms", type=whole(1, 64), metavar="N",
                       default=min(2, len(os.sched_getaffinity(0))),
                       help="VMs at once (%(default)s)")
    group.add_argument("--results", type=Path, metavar="DIR",
                       default=os.environ.get("ARED_RESULTS", sources.ROOT / "build/lab"),
                       help="where runs are stored ($ARED_RESULTS, or build/lab)")
    reuse = group.add_mutually_exclusive_group()
    reuse.add_argument("--again", action="store_true", help="run even what is stored")
    reuse.add_argument("--accept", type=lambda text: text.split(","), default=[],
                       metavar="PART,...", help="keep stored runs though these have changed: "
                       "a module, a program such as flowgen, topology, kernel, or all")
    reuse.add_argument("--stored", action="store_true",
                       help="run nothing: use the newest stored runs, whatever code made them")
