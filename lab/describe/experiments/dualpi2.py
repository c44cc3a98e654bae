# SPDX-License-Identifier: GPL-2.0
"""The L4S queue of recent kernels, on the three standard links."""
from dataclasses import replace

from describe.cases import KEEP_ECN, MANY_FLOWS, Case
from describe.experiments.peers import OURS, SHORT_INCAST, SHORT_ORDINARY
from describe.scenario import Scenario


def pairs(case: Case, n: int) -> dict[str, Scenario]:
    """Debian's tc can give dualpi2 no options, so it keeps its own limit."""
    return {f"dualpi2 + {cc}": replace(case.scenario("dualpi2", case.flows(n, cc)),
                                       sysctls=(KEEP_ECN,))
            for cc in ("cubic", "dctcp")} | {OURS: case.ours(n)}


LINKS = {"100 flows": pairs(MANY_FLOWS.lasting(50, 25), 100), "Incast": pairs(SHORT_INCAST, 200),
         "16 flows": pairs(SHORT_ORDINARY, 16)}
SCENARIOS = [scenario for runs in LINKS.values() for scenario in runs.values()]
