# SPDX-License-Identifier: GPL-2.0
"""Compare gateways on a line whose rate changes."""
import argparse
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from commands import link, options
from describe import capacity, lines
from describe.scenario import LabError, Scenario, Steps
from judge.outcome import provenance
from run import runner, sources
from run.session import Session
from show import line, plots, tables

DEFAULT_SECONDS = 30
MAX_SECONDS = 1000
RATE = options.quantity(options.RATES, "8kbit", "200mbit")
SECONDS = options.quantity(options.SECONDS, "0.05", str(MAX_SECONDS))


@dataclass(frozen=True)
class Course:
    """A way's rate, for a run of any length."""
    steps: Callable[[float], Steps]
    seconds: float = 0  # its own length, if it has one


def read_steps(text: str) -> Course:
    steps = []
    for step in text.split(","):
        rate, colon, seconds = step.partition(":")
        if not colon:
            raise argparse.ArgumentTypeError(f"the step '{step}' is not RATE:SECONDS, as 4mbit:10")
        steps.append((0 if rate == "0" else RATE(rate), SECONDS(seconds)))
    if not steps[-1][0]:
        raise argparse.ArgumentTypeError("the last step needs a rate above 0")
    return Course(lambda _: capacity.in_steps(steps), sum(seconds for _, seconds in steps))


def read_course(text: str) -> Course:
    kind, colon, rest = text.partition(":")
    if kind == "trace" and rest:
        try:
            times = capacity.read_trace(Path(rest))
        except LabError as error:
            raise argparse.ArgumentTypeError(str(error)) from error
        return Course(lambda time: capacity.traced(times, time), times[-1] / 1000)
    if kind == "walk" and (match := re.fullmatch(r"([^:]+)(?::(.*))?", rest)):
        middle, seed = RATE(match[1]), options.whole(0, 10**9)(match[2] or "1")
        return Course(lambda time: capacity.walk(seed, time, middle))
    if kind in ("trace", "walk") or not re.match(r"[\d.]", text):
        raise argparse.ArgumentTypeError(
            f"'{text}' is not RATE, RATE:SECONDS,..., walk:RATE[:SEED] or trace:FILE")
    if colon or "," in text:
        return read_steps(text)
    rate = RATE(text)
    return Course(lambda _: capacity.steady(rate))


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("gateways", nargs="*", metavar="GATEWAY", default=["auto", "fixed", "none"],
                        help="auto: ared-setup finds the rates; fixed, cake: ared-setup or cake at "
                        "95 %% of the line's mean rate, or at RATE with fixed:RATE or cake:RATE; "
                        "none: no shaper (default: auto fixed none)")
    for way in lines.WAYS:
        parser.add_argument(f"--{way}", type=read_course, metavar="COURSE", help=(
            "load this way, whose rate is steady (4mbit), in steps of so many seconds "
            "(4mbit:10,1mbit:10), a random walk (walk:4mbit, or walk:4mbit:SEED), or a trace in "
            "mahimahi's format (trace:FILE)" if way == "up" else
            "the same; a way that is not given is idle, at 20 Mbit/s"))
    parser.add_argument("--time", type=SECONDS, metavar="S", help="of each run (default: that of "
                        f"the steps or the trace, else {DEFAULT_SECONDS})")
    parser.add_argument("--warmup", type=options.quantity(options.SECONDS, "0", str(MAX_SECONDS)),
                        default=0, metavar="S", help="how much of it is not measured (0)")
    parser.add_argument("--rtt", type=options.quantity(options.MILLISECONDS, "1ms", "2s"),
                        default="40ms", help="(%(default)s)")
    parser.add_argument("--buffer", type=options.quantity(options.BYTES, "4k", "100m"),
                        default="1m", help="the modem's, each way, in bytes (%(default)s)")
    parser.add_argument("--flows", type=options.whole(1, 1000), default=lines.FLOWS, metavar="N",
                        help="on each loaded way (%(default)s)")
    parser.add_argument("--traffic", choices=lines.TRAFFIC, default="tcp", help="udp is like QUIC, "
                        "with CUBIC; tunnel is TCP inside one flow of UDP (%(default)s)")
    parser.add_argument("--sender", default="cubic", help="(%(default)s)")
    parser.add_argument("--jitter", type=options.quantity(options.MILLISECONDS, "0ms", "1s"),
                        default=0, help="each way adds up to this much, such as 10ms")
    parser.add_argument("--loss", type=options.quantity(options.PERCENT, "0", "50"), default=0,
                        metavar="PERCENT", help="random loss, each way")
    parser.add_argument("--police", type=options.quantity(options.BYTES, "2k", "100m"), default=0,
                        metavar="BYTES", help="the line has no queue, and a bucket of this size")
    parser.add_argument("--ipv6", action="store_true")
    parser.add_argument("--offloads", action="store_true", help="GSO and GRO at the gateway")
    parser.add_argument("--plot", type=Path, default=Path("line.png"), metavar="FILE",
                        help="(%(default)s)")
    options.add_series_option(parser)
    options.add_run_options(parser, seeds="1")


def make_scenario(args: argparse.Namespace) -> Scenario:
    courses = {way: course for way in lines.WAYS if (course := getattr(args, way))}
    if not courses:
        raise LabError("give --up, --down or both")
    # The line is sampled 20 times a second.
    time, warmup = (round(20 * seconds) / 20 for seconds in (
        args.time or max(c.seconds for c in courses.values()) or DEFAULT_SECONDS, args.warmup))
    if time > MAX_SECONDS:
        raise LabError(f"that lasts {time:g} s; give a --time of {MAX_SECONDS} or less")
    if time - warmup < 1:
        raise LabError(f"{warmup:g} s to {time:g} s is too short to measure: it takes 1 s")
    scenario = lines.loaded({way: c.steps(time) for way, c in courses.items()}, time, warmup)
    scenario = lines.with_line(scenario, rtt_ms=args.rtt, buffer=round(args.buffer), ipv6=args.ipv6,
                               jitter_ms=args.jitter, loss_pct=args.loss, police=round(args.police),
                               access_ms=(args.rtt / 4, 0))
    if not all(lines.usual_rates(scenario)):
        raise LabError(f"the line carries nothing from {warmup:g} s to {time:g} s")
    if args.traffic == "udp" and args.sender != "cubic":
        raise LabError("--traffic udp has only the sender cubic")
    return replace(scenario, offloads=args.offloads, flows=tuple(
        lines.bulk(way, args.flows, args.sender, args.traffic) for way in courses))


def behind(scenario: Scenario, gateway: str) -> Scenario:
    if gateway in ("auto", "none"):
        return scenario if gateway == "auto" else lines.unshaped(scenario)
    kind, colon, text = gateway.partition(":")
    if kind not in ("fixed", "cake"):
        raise LabError(f"'{gateway}' is not auto, fixed[:RATE], cake[:RATE] or none")
    try:
        rates = [RATE(text) if colon and way in scenario.loaded_ways() else usual
                 for way, usual in zip(lines.WAYS, lines.usual_rates(scenario))]
    except argparse.ArgumentTypeError as error:
        raise LabError(f"{gateway}: {error}") from error
    return (lines.fixed if kind == "fixed" else lines.caked)(scenario, *rates)


def main(args: argparse.Namespace) -> int:
    scenario = make_scenario(args)
    scenarios = {gateway: behind(scenario, gateway) for gateway in args.gateways}
    if scenario.link_packets() > link.MAX_RUN_PACKETS:
        raise LabError(f"that is {scenario.link_packets():,} packets, over 10 minutes' work for "
                       "each run; give a shorter --time")
    if len(scenarios) > len(plots.COLOURS):
        raise LabError(f"one plot holds at most {len(plots.COLOURS)} gateways")
    link.check_plot(args.plot)
    runner.call(sources.ROOT / "scripts/deps", "test-lab")
    link.check_modules(scenarios.values(), args.kernel)

    measured = Session(args).measure(scenarios.values())
    outcomes = {gateway: measured[run] for gateway, run in scenarios.items()}
    firsts = {gateway: outcome.results[0] for gateway, outcome in outcomes.items()}
    for gateway, result in firsts.items() if args.series else ():
        print(f"{gateway}:\n{line.as_text(result, args.series)}\n")
    carried = {"tcp": "", "udp": " over UDP", "tunnel": " in a tunnel"}[args.traffic]
    print(f"{args.flows} {args.sender} flows{carried} {' and '.join(scenario.loaded_ways())}, "
          f"{args.rtt:g} ms; measured from {scenario.warmup:g} s to {scenario.time:g} s.")
    print(provenance(outcomes.values()), end="\n\n")
    print(tables.outcome_table("Gateway", outcomes, line.columns(scenario)), end="\n\n")
    for gateway, run in scenarios.items():
        print(f"{gateway}: {run.the_line().gateway()}")
    line.plot(args.plot, firsts)
    print(f"Plot: {args.plot}")
    return 0
