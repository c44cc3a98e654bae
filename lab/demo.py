# SPDX-License-Identifier: GPL-2.0
"""Before and after: 100 flows on 1.5 Mbit/s."""
import argparse

import options
import tables
from cases import MANY_FLOWS
from session import Session, provenance

FLOWS = 100
BEFORE = {"drop-tail + cubic": "bfifo", "red ecn + cubic": "red", "fq_codel + cubic": "fq_codel"}
OURS = "ared + subtcp"
SCENARIOS = {label: MANY_FLOWS.peer(kind, "cubic", FLOWS)
             for label, kind in BEFORE.items()} | {OURS: MANY_FLOWS.ours(FLOWS)}


def add_options(parser: argparse.ArgumentParser) -> None:
    options.add_run_options(parser, seeds="1")


def main(args: argparse.Namespace) -> int:
    measured = Session(args).measure(SCENARIOS.values())
    outcomes = {label: measured[scenario] for label, scenario in SCENARIOS.items()}
    case = MANY_FLOWS
    print(f"\n{FLOWS} TCP flows share {case.rate / 1e6:g} Mbit/s, with a round trip of "
          f"{case.rtt_ms:g} ms and a buffer of {case.buffer // 1000} kB.\n")
    print(tables.outcome_table("Queue + sender", outcomes, tables.BASIC))
    print(f"\nThe last row is `{case.bare_ared()}` and subtcp, with their defaults.\n"
          f"Measured from {case.warmup:g} s to {case.time:g} s. Jain's index is 1 when all shares "
          "are equal;\na starved flow had nothing acknowledged in that time, and so has little "
          "to lose.")
    print(provenance(outcomes.values()))
    return 0
