# SPDX-License-Identifier: GPL-2.0
"""Before and after: 100 flows on 1.5 Mbit/s, and a line whose rate changes."""
import argparse
from dataclasses import replace

from commands import options
from describe import capacity, lines
from describe.experiments.headline import CASE, FLOWS, WITHOUT_ECN
from describe.scenario import MBIT
from judge.outcome import Outcomes, provenance
from run.session import Session
from show import line, tables

# Half of the experiment's, for a shorter wait. The crowd has settled by then.
WARMUP, TIME = CASE.warmup / 2, CASE.time / 2
CROWDS = {label: replace(run, warmup=WARMUP, time=TIME) for label, run in WITHOUT_ECN.items()}

STEP_MBITS, STEP_SECONDS = (4, 1, 6, 2), 5
LINE = lines.loaded({"up": capacity.in_steps((rate * MBIT, STEP_SECONDS) for rate in STEP_MBITS)},
                    len(STEP_MBITS) * STEP_SECONDS)
GATEWAYS = {"no shaper": lines.unshaped(LINE),
            "ared, at 95 % of the mean rate": lines.fixed(LINE, *lines.usual_rates(LINE)),
            "ared, upload = auto": LINE}


def add_options(parser: argparse.ArgumentParser) -> None:
    options.add_run_options(parser, seeds="1")


def show_crowd(measured: Outcomes) -> None:
    outcomes = {label: measured[scenario] for label, scenario in CROWDS.items()}
    print(f"\n{FLOWS} TCP flows without ECN share {CASE.rate / 1e6:g} Mbit/s, with a round trip of "
          f"{CASE.rtt_ms:g} ms and a buffer of {CASE.buffer // 1000} kB.\n")
    print(tables.outcome_table("Queue + sender", outcomes, tables.BASIC))
    print("\nThe last three rows change only the router, only the senders, and both:\n"
          f"`{CASE.bare_ared()} rwnd`; subtcp; and subtcp with that qdisc, but without rwnd.\n"
          f"Measured from {WARMUP:g} s to {TIME:g} s. Jain's index is 1 when all shares "
          "are equal;\na starved flow had nothing acknowledged in that time, and so has little "
          "to lose.")


def show_line(measured: Outcomes) -> None:
    outcomes = {label: measured[scenario] for label, scenario in GATEWAYS.items()}
    print(f"\n{lines.FLOWS} uploads fill a line that carries {tables.listed(STEP_MBITS)} Mbit/s, "
          f"for {STEP_SECONDS} s each.\nThe waits are a ping's, beyond its round trip of "
          f"{LINE.the_line().rtt_ms:g} ms.\n")
    print(tables.outcome_table("Gateway", outcomes, line.columns(LINE)))
    print("\nThe last row was told no rate, and finds it from the traffic.\n")


def main(args: argparse.Namespace) -> int:
    # The line's runs are short, and so fit in while another VM has the last crowd.
    measured = Session(args).measure([*CROWDS.values(), *GATEWAYS.values()])
    show_crowd(measured)
    show_line(measured)
    print(provenance(measured.values()))
    return 0
