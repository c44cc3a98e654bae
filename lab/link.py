# SPDX-License-Identifier: GPL-2.0
"""Compare queues and senders on a link of your own."""
import argparse
import re
from dataclasses import replace
from pathlib import Path

import options
import plots
import runner
import sources
import tables
from cases import KEEP_ECN, QUEUES, Case
from scenario import HEADER_BYTES, LabError, Scenario
from session import Session, provenance

DEFAULT_PAIRS = ["bfifo+cubic", "fq_codel+cubic", "ared+cubic", "ared+subtcp"]
MAX_PAIRS = len(plots.COLOURS)
PACKETS_PER_SECOND = 2000  # that a VM emulates, on one core
MAX_RUN_PACKETS = 600 * PACKETS_PER_SECOND
MIN_RUN_PACKETS = 200
DEFAULT_RUN_PACKETS = 25_000
MAX_WINDOW_BYTES = 3e6  # what a stock receiver offers


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("pairs", nargs="*", metavar="QUEUE+SENDER", default=DEFAULT_PAIRS,
                        help="such as pie+bbr or 'ared target 5ms+subtcp'. A queue named without "
                        "options gets the buffer and good settings for this link "
                        f"(default: {' '.join(DEFAULT_PAIRS)})")
    parser.add_argument("--rate", required=True, help="such as 1.5mbit",
                        type=options.quantity(options.RATES, "8kbit", "200mbit"))
    parser.add_argument("--rtt", required=True, help="such as 40ms",
                        type=options.quantity(options.MILLISECONDS, "50us", "5s"))
    parser.add_argument("--buffer", required=True, help="in bytes, such as 96k (k is 1000)",
                        type=options.quantity(options.BYTES, "1k", "100m"))
    parser.add_argument("--flows", required=True, type=options.whole(1, 5000), metavar="N")
    parser.add_argument("--time", type=options.quantity(options.SECONDS, "0.1", "10000"),
                        metavar="S", help="of each run; the second half is measured "
                        f"(default: {DEFAULT_RUN_PACKETS:,} packets or 100 round trips)")
    parser.add_argument("--mss", type=options.whole(200, 9000), default=1460, metavar="BYTES")
    parser.add_argument("--loss", type=options.quantity(options.PERCENT, "0", "50"), default=0,
                        metavar="PERCENT", help="random loss before the queue")
    parser.add_argument("--no-ecn", action="store_true", help="senders do not ask for ECN")
    parser.add_argument("--offloads", action="store_true", help="GSO packets reach the queue")
    parser.add_argument("--param", type=options.module_param, action="append", default=[],
                        metavar="MODULE.NAME=VALUE", help="such as tcp_subtcp.increase=bandwidth")
    parser.add_argument("--plot", type=Path, default=Path("link.png"), metavar="FILE",
                        help="(%(default)s)")
    options.add_run_options(parser)


def make_case(args: argparse.Namespace) -> Case:
    rate, buffer, packet = round(args.rate), round(args.buffer), args.mss + HEADER_BYTES
    per_second = rate / 8 / packet
    pipe = rate / 8 * args.rtt / 1000
    time = args.time or round(max(DEFAULT_RUN_PACKETS / per_second, args.rtt / 10), 1)
    if buffer < 4 * packet:
        raise LabError(f"a buffer of {buffer} bytes holds fewer than 4 packets of {packet} bytes")
    if time * per_second > MAX_RUN_PACKETS:
        raise LabError(
            f"{time:g} s at this rate is {time * per_second:,.0f} packets, over 10 minutes' work "
            f"for each run; give --time {MAX_RUN_PACKETS // per_second:.0f} or less, or divide "
            "the rate, the buffer and the flows by the same number")
    if time * per_second < MIN_RUN_PACKETS or time < 10 * args.rtt / 1000:
        raise LabError(f"{time:g} s is too short to measure: it takes {MIN_RUN_PACKETS} packets "
                       "and 10 round trips")
    if pipe > MAX_WINDOW_BYTES * args.flows:
        raise LabError(f"this path holds {pipe / 1e6:.1f} MB, and a stock receiver's window is "
                       f"{MAX_WINDOW_BYTES / 1e6:g} MB: the flows could never fill it")
    return Case(rate, args.rtt, buffer, args.mss, spread=time / 20, time=time, warmup=time / 2,
                red_band=(max(packet, buffer // 12), max(3 * packet, buffer // 4)),
                step=round(min(max(2 * packet, pipe / 4), buffer / 2)))


def make_scenario(case: Case, pair: str, args: argparse.Namespace) -> Scenario:
    match = re.fullmatch(r"\s*(\w+)((?: +[\w.%]+)*) *\+ *(\w+)\s*", pair)
    if not match:
        raise LabError(f"'{pair}' is not QUEUE+SENDER, such as fq_codel+cubic")
    kind, settings, cc = match.groups()
    if cc == "dctcp" and args.no_ecn:
        raise LabError("dctcp cannot run without ECN")
    queue = kind + settings
    if kind in QUEUES and not settings:
        queue = case.peer_queue(kind, cc)
    elif kind == "ared" and "limit" not in settings.split():
        queue = case.bare_ared() + settings
    flows = replace(case.flows(args.flows, cc, not args.no_ecn), loss_pct=args.loss)
    return replace(case.scenario(queue, flows), offloads=args.offloads, samples=400, steps=60,
                   params=tuple(args.param), sysctls=(KEEP_ECN,) * (cc == "dctcp"))


def check_modules(scenario: Scenario, kernel: Path) -> None:
    built_in = (kernel / "modules/modules.builtin").read_text()
    for module in sources.modules_of(scenario):
        if not (module in ("tcp_reno", "sch_bfifo", "sch_pfifo") or sources.own_files(module)
                or f"/{module}.ko" in built_in or any(kernel.glob(f"modules/**/{module}.ko"))):
            raise LabError(f"neither the kernel nor this project has the module {module}")


def main(args: argparse.Namespace) -> int:
    case = make_case(args)
    scenarios = {pair: make_scenario(case, pair, args) for pair in args.pairs}
    if len(scenarios) > MAX_PAIRS:
        raise LabError(f"one plot holds at most {MAX_PAIRS} pairs")
    if args.plot.suffix not in (".png", ".svg", ".pdf") or not args.plot.parent.is_dir():
        raise LabError(f"--plot {args.plot}: it takes a .png, .svg or .pdf in an existing folder")
    runner.call(sources.ROOT / "scripts/deps", "test-lab")
    kernel = runner.kernel_folder(args.kernel)
    for scenario in scenarios.values():
        check_modules(scenario, kernel)

    measured = Session(args).measure(scenarios.values())
    outcomes = {pair: measured[scenario] for pair, scenario in scenarios.items()}
    print(f"{args.flows} flows, {case.rate / 1e6:g} Mbit/s, {case.rtt_ms:g} ms, a buffer of "
          f"{case.buffer:,} bytes; measured from {case.warmup:g} s to {case.time:g} s.")
    print(provenance(outcomes.values()), end="\n\n")
    print(tables.outcome_table("Queue+sender", outcomes, tables.FULL), end="\n\n")
    for pair, scenario in scenarios.items():
        print(f"{pair}: {scenario.links[0].queue}")
    plots.traces(args.plot, {pair: outcome.results[0] for pair, outcome in outcomes.items()})
    print(f"Plot: {args.plot}")
    return 0
