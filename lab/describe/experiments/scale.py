# SPDX-License-Identifier: GPL-2.0
"""Links for the simulation: some that a VM can check, and some that none can run."""
from dataclasses import replace

from describe.cases import INCAST, MANY_FLOWS, Case
from describe.experiments.headline import WITHOUT_ECN
from describe.scenario import MBIT, Scenario

CHECKED = {
    **{f"100 flows, no ECN, {label}": WITHOUT_ECN[label]
       for label in ("drop-tail + cubic", "drop-tail + subtcp", "ared + subtcp")},
    "300 flows": MANY_FLOWS.ours(300),
    "1,000 flows": MANY_FLOWS.ours(1000),
    "Incast of 200 flows": INCAST.ours(200),
}


def without_ecn(case: Case, n: int) -> Scenario:
    return case.scenario(case.bare_ared(), case.flows(n, "subtcp", ecn=False))


FAST = replace(INCAST.lasting(1.5, 1), rate=100_000 * MBIT, rtt_ms=1, buffer=32_000_000, spread=0.2)
WIDE = replace(MANY_FLOWS.lasting(140, 100), rate=400 * MBIT, buffer=20_000_000)
BEYOND = {
    "100 Gbit/s, 1 ms, 32 MB: 16 flows": FAST.ours(16),
    "The same: 100,000 flows": FAST.ours(100_000),
    "The same, no ECN": without_ecn(FAST, 100_000),
    "400 Mbit/s, 40 ms, 20 MB: 100,000 flows": WIDE.ours(100_000),
}
