# SPDX-License-Identifier: GPL-2.0
"""Before and after: 100 flows on 1.5 Mbit/s."""
import argparse

from commands import options
from describe.experiments.headline import CASE, FLOWS, WITHOUT_ECN
from judge.outcome import provenance
from run.session import Session
from show import tables


def add_options(parser: argparse.ArgumentParser) -> None:
    options.add_run_options(parser, seeds="1")


def main(args: argparse.Namespace) -> int:
    measured = Session(args).measure(WITHOUT_ECN.values())
    outcomes = {label: measured[scenario] for label, scenario in WITHOUT_ECN.items()}
    print(f"\n{FLOWS} TCP flows without ECN share {CASE.rate / 1e6:g} Mbit/s, with a round trip of "
          f"{CASE.rtt_ms:g} ms and a buffer of {CASE.buffer // 1000} kB.\n")
    print(tables.outcome_table("Queue + sender", outcomes, tables.BASIC))
    print("\nThe last three rows change only the router, only the senders, and both:\n"
          f"`{CASE.bare_ared()}` and subtcp, with their defaults.\n"
          f"Measured from {CASE.warmup:g} s to {CASE.time:g} s. Jain's index is 1 when all shares "
          "are equal;\na starved flow had nothing acknowledged in that time, and so has little "
          "to lose.")
    print(provenance(outcomes.values()))
    return 0
