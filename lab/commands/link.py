# SPDX-License-Identifier: GPL-2.0
"""Compare queues and senders on a link of your own."""
import argparse
import math
import re
import statistics
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from commands import options, traffic
from describe.cases import KEEP_ECN, QUEUES, Case
from describe.scenario import HEADER_BYTES, LabError, Scenario
from judge.outcome import provenance
from run import runner, sources, topology
from run.session import Session
from show import plots, tables

DEFAULT_PAIRS = ["bfifo+cubic", "fq_codel+cubic", "ared+cubic", "ared+subtcp"]
MAX_PAIRS = len(plots.COLOURS)
PACKETS_PER_SECOND = 2000  # that a VM emulates, on one core
MAX_RUN_PACKETS = 600 * PACKETS_PER_SECOND
MIN_RUN_PACKETS = 200
DEFAULT_RUN_PACKETS = 25_000
WEB_SECONDS = 100
MAX_WINDOW_BYTES = 3e6  # what a stock receiver offers


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("pairs", nargs="*", metavar="QUEUE+SENDER", default=DEFAULT_PAIRS,
                        help="such as pie+bbr or 'ared target 5ms+subtcp'. A queue named without "
                        "options gets the buffer and good settings for this link "
                        f"(default: {' '.join(DEFAULT_PAIRS)})")
    parser.add_argument("--rate", required=True, help="such as 1.5mbit",
                        type=options.quantity(options.RATES, "8kbit", "200mbit"))
    parser.add_argument("--rtt", required=True, type=options.round_trips,
                        help="such as 40ms; with 10ms,200ms the flows take turns at each")
    parser.add_argument("--buffer", required=True, help="in bytes, such as 96k (k is 1000)",
                        type=options.quantity(options.BYTES, "1k", "100m"))
    parser.add_argument("--time", type=options.quantity(options.SECONDS, "0.1", "10000"),
                        metavar="S", help="of each run; of bulk flows the second half is measured "
                        f"(default: {DEFAULT_RUN_PACKETS:,} packets or 100 round trips; "
                        f"{WEB_SECONDS} s of web; until the rounds are over)")
    parser.add_argument("--mss", type=options.whole(200, 9000), default=1460, metavar="BYTES")
    parser.add_argument("--loss", type=options.quantity(options.PERCENT, "0", "50"), default=0,
                        metavar="PERCENT", help="random loss before the queue")
    parser.add_argument("--offloads", action="store_true", help="GSO packets reach the queue")
    parser.add_argument("--param", type=options.module_param, action="append", default=[],
                        metavar="MODULE.NAME=VALUE", help="such as tcp_subtcp.increase=bandwidth")
    parser.add_argument("--plot", type=Path, default=Path("link.png"), metavar="FILE",
                        help="(%(default)s)")
    traffic.add_options(parser)
    options.add_run_options(parser)


def default_time(case: Case, args: argparse.Namespace) -> float:
    if args.workload == "web":
        return WEB_SECONDS
    longest = float(max(args.rtt)) / 1000
    if args.workload == "rounds":
        # The last round ends the run, so this only has to outlast slow ones.
        workers = case.rounds(args.flows + sum(n for _, n in args.mix), "")
        return math.ceil(30 + 5 * 8 * workers.demand(0) / case.rate + 100 * longest)
    return round(max(DEFAULT_RUN_PACKETS * 8 * (case.mss + HEADER_BYTES) / case.rate,
                     100 * longest), 1)


def make_case(args: argparse.Namespace) -> Case:
    """Linux's queues are set for the mean of the round trips."""
    rate, buffer, packet = round(args.rate), round(args.buffer), args.mss + HEADER_BYTES
    rtt = statistics.fmean(args.rtt)
    pipe = rate / 8 * rtt / 1000
    case = Case(rate, rtt, buffer, args.mss, spread=0, time=0, warmup=0,
                red_band=(max(packet, buffer // 12), max(3 * packet, buffer // 4)),
                step=round(min(max(2 * packet, pipe / 4), buffer / 2)))
    time = args.time or default_time(case, args)
    if buffer < 4 * packet:
        raise LabError(f"a buffer of {buffer} bytes holds fewer than 4 packets of {packet} bytes")
    if time * rate / 8 / packet < MIN_RUN_PACKETS or time < 10 * max(args.rtt) / 1000:
        raise LabError(f"{time:g} s is too short to measure: it takes {MIN_RUN_PACKETS} packets "
                       "and 10 round trips")
    if args.workload != "bulk":
        return case.lasting(time, 0)
    if pipe > MAX_WINDOW_BYTES * args.flows:
        raise LabError(f"this path holds {pipe / 1e6:.1f} MB, and a stock receiver's window is "
                       f"{MAX_WINDOW_BYTES / 1e6:g} MB: the flows could never fill it")
    return replace(case.lasting(time, time / 2), spread=time / 20)


def make_scenario(case: Case, pair: str, args: argparse.Namespace) -> Scenario:
    match = re.fullmatch(r"\s*(\w+)((?: +[\w.%]+)*) *\+ *(\w+)\s*", pair)
    if not match:
        raise LabError(f"'{pair}' is not QUEUE+SENDER, such as fq_codel+cubic")
    kind, settings, cc = match.groups()
    queue = kind + settings
    if kind in QUEUES and not settings:
        queue = case.peer_queue(kind, cc)
    elif kind == "ared" and "limit" not in settings.split():
        queue = case.bare_ared() + settings
    flows = traffic.flows(case, cc, args)
    # Rounds use only the first part of their time.
    detail = 5 if args.workload == "rounds" else 1
    return replace(case.scenario(queue, *flows), offloads=args.offloads, samples=400 * detail,
                   steps=60 * detail, params=tuple(args.param), host_queue="fq" * args.host_fq,
                   sysctls=(KEEP_ECN,) * any(group.cc == "dctcp" for group in flows))


def check_work(scenario: Scenario) -> None:
    packets = scenario.link_packets()
    if packets > MAX_RUN_PACKETS:
        raise LabError(
            f"{scenario.time:g} s of this is {packets:,} packets, over 10 minutes' work for each "
            f"run; give --time {scenario.time * MAX_RUN_PACKETS // packets:.0f} or less, or divide "
            "the rate, the buffer and the flows by the same number")


def check_plot(path: Path) -> None:
    if path.suffix not in (".png", ".svg", ".pdf") or not path.parent.is_dir():
        raise LabError(f"--plot {path}: it takes a .png, .svg or .pdf in an existing folder")


def check_modules(scenarios: Iterable[Scenario], series: str) -> None:
    kernel = runner.kernel_folder(series)
    for scenario in scenarios:
        if missing := sources.missing_modules(scenario, kernel):
            raise LabError(f"neither the kernel nor this project has the module {missing[0]}")


def main(args: argparse.Namespace) -> int:
    traffic.check(args)
    case = make_case(args)
    scenarios = {pair: make_scenario(case, pair, args) for pair in args.pairs}
    for scenario in scenarios.values():
        topology.check(scenario)
        check_work(scenario)
    if len(scenarios) > MAX_PAIRS:
        raise LabError(f"one plot holds at most {MAX_PAIRS} pairs")
    check_plot(args.plot)
    runner.call(sources.ROOT / "scripts/deps", "test-lab")
    check_modules(scenarios.values(), args.kernel)

    measured = Session(args).measure(scenarios.values())
    outcomes = {pair: measured[scenario] for pair, scenario in scenarios.items()}
    end = "the last round" if args.workload == "rounds" else f"{case.time:g} s"
    rtts = " and ".join(f"{rtt:g}" for rtt in args.rtt)
    print(f"{traffic.describe(args)}, {case.rate / 1e6:g} Mbit/s, {rtts} ms, a buffer of "
          f"{case.buffer:,} bytes; measured from {case.warmup:g} s to {end}.")
    print(provenance(outcomes.values()), end="\n\n")
    print(tables.outcome_table("Queue+sender", outcomes, traffic.columns(args)), end="\n\n")
    for pair, scenario in scenarios.items():
        print(f"{pair}: {scenario.links[0].queue}")
    plots.traces(args.plot, {pair: outcome.results[0] for pair, outcome in outcomes.items()})
    print(f"Plot: {args.plot}")
    return 0
