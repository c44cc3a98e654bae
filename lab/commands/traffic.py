# SPDX-License-Identifier: GPL-2.0
"""What a link of your own carries: the options, the flows they stand for, and their measures."""
import argparse
import re
from dataclasses import replace

from commands import options
from describe.cases import Case
from describe.scenario import Flows, LabError
from judge import series
from run.store import Result
from show import tables

MAX_FLOWS = 5000
MIXED_IN = "mix"


def mixed_in(text: str) -> tuple[str, int]:
    if not (match := re.fullmatch(r"(\w+):(\w+)", text, re.ASCII)):
        raise argparse.ArgumentTypeError(f"'{text}' is not SENDER:N, such as bbr:1")
    return match[1], options.whole(1, MAX_FLOWS)(match[2])


def add_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("traffic")
    group.add_argument("--flows", required=True, type=options.whole(1, MAX_FLOWS), metavar="N",
                       help="of each pair's sender; for web its clients, for rounds its workers")
    group.add_argument("--workload", choices=("bulk", "web", "rounds"), default="bulk",
                       help="bulk: flows that never end (the default); web: clients that fetch "
                       "20 kB and think for 5 s, on average; rounds: 12 times, all workers are "
                       "asked at once for 16 kB")
    group.add_argument("--mix", type=mixed_in, action="append", default=[], metavar="SENDER:N",
                       help="N more flows from another sender, such as bbr:1; may be repeated")
    ecn = group.add_mutually_exclusive_group()
    ecn.add_argument("--no-ecn", action="store_const", const=100, dest="no_ecn_share", default=0,
                     help="no flow asks for ECN")
    ecn.add_argument("--no-ecn-share", type=options.quantity(options.PERCENT, "0", "100"),
                     default=0, metavar="PERCENT", help="this share of the flows does not")
    group.add_argument("--both-ways", action="store_true",
                       help="as many flows the other way, at the same rate through the same queue")
    group.add_argument("--flood", type=options.quantity(options.RATES, "8kbit", "200mbit"),
                       metavar="RATE", help="one UDP flow that ignores all signals")
    group.add_argument("--probe", action="store_true",
                       help="a ping, whose wait in the queue and loss are reported")
    group.add_argument("--hosts", type=options.whole(1, 64), default=1, metavar="N",
                       help="spread the senders over N namespaces")
    group.add_argument("--host-fq", action="store_true", help="the senders' own qdisc is fq")


def tcp_flows(case: Case, cc: str, n: int, args: argparse.Namespace) -> list[Flows]:
    """Dealt to the round trips in turn, each with its part of those without ECN."""
    make = {"bulk": case.flows, "web": case.web, "rounds": case.rounds}[args.workload]
    if cc == "dctcp" and args.no_ecn_share:
        raise LabError("dctcp cannot run without ECN")
    groups = []
    dealt = 0
    for i, rtt in enumerate(args.rtt):
        here = len(range(i, n, len(args.rtt)))
        before, after = (int(k * args.no_ecn_share / 100 + 0.5) for k in (dealt, dealt + here))
        dealt += here
        groups += [replace(make(count, cc, ecn), rtt_ms=rtt, loss_pct=args.loss,
                           hosts=min(args.hosts, count))
                   for count, ecn in ((here - after + before, True), (after - before, False))
                   if count]
    return groups


def check(args: argparse.Namespace) -> None:
    total = (args.flows + sum(n for _, n in args.mix)) * (1 + args.both_ways)
    if total > MAX_FLOWS:
        raise LabError(f"that is {total:,} flows in all, and a run holds {MAX_FLOWS:,}")
    for what, n in ("round trips", len(args.rtt)), ("hosts", args.hosts):
        if n > args.flows:
            raise LabError(f"{n} {what} need at least {n} flows")
    if 0 < args.no_ecn_share * args.flows < 50:
        raise LabError(f"{args.no_ecn_share:g} % of {args.flows} flows is no flow at all")


def flows(case: Case, cc: str, args: argparse.Namespace) -> list[Flows]:
    groups = tcp_flows(case, cc, args.flows, args)
    for other, n in args.mix:
        groups += [replace(group, name=MIXED_IN) for group in tcp_flows(case, other, n, args)]
    if args.both_ways:
        groups += [replace(group, reverse=True) for group in groups]
    if args.flood:
        groups.append(case.flood(args.flood))
    if args.probe:
        groups.append(case.probe())
    return groups


def describe(args: argparse.Namespace) -> str:
    noun = {"bulk": "flows", "web": "web clients", "rounds": "workers"}[args.workload]
    parts = [f"{args.flows} {noun}" + "".join(f" and {n} with {cc}" for cc, n in args.mix)
             + " each way" * args.both_ways]
    if args.no_ecn_share:
        parts.append(f"{args.no_ecn_share:g} % without ECN")
    if args.flood:
        parts.append(f"a flood of {args.flood / 1e6:g} Mbit/s")
    return ", ".join(parts)


def own_share_pct(result: Result) -> float:
    return float(sum(group["share_pct"]
                     for flows, group in zip(result.scenario.flows, result.report["groups"])
                     if flows.cc and flows.name != MIXED_IN))


def columns(args: argparse.Namespace) -> tables.Columns:
    chosen = dict({"bulk": tables.FULL, "web": tables.WEB, "rounds": tables.ROUNDS}[args.workload])
    if args.mix:
        chosen["Sender's share %"] = own_share_pct
    if args.flood:
        chosen["TCP's share %"] = "tcp_share_pct"
    if args.both_ways:
        chosen.update({"Loss back %": series.reverse_loss_pct,
                       "Use back %": series.reverse_link_pct})
    if args.probe:
        chosen.update(tables.PING)
    return chosen
