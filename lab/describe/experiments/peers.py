# SPDX-License-Identifier: GPL-2.0
"""What Linux ships, on the three standard links."""
from describe.cases import INCAST, MANY_FLOWS, ORDINARY, QUEUES, SENDERS, Case
from describe.scenario import Scenario

OURS = "ared + subtcp"


def grid(case: Case, n: int, kinds: tuple[str, ...] = QUEUES,
         own_limit: bool = False) -> dict[str, Scenario]:
    return {f"{kind}{', own limit' * own_limit} + {cc}": case.peer(kind, cc, n, own_limit)
            for kind in kinds for cc in SENDERS}


# red has no limit of its own, and on the ordinary link only bfifo comes near one.
WITH_LIMIT = tuple(kind for kind in QUEUES if kind != "red")
# Lost SYNs are sent again after 1 s and 3 s.
SHORT_INCAST, SHORT_ORDINARY = INCAST.lasting(4.5, 3.5), ORDINARY.lasting(7, 2.5)
# A deep buffer takes long to drain what the flows sent as they started.
MANY = (grid(MANY_FLOWS.lasting(40, 20), 100)
        | grid(MANY_FLOWS.lasting(50, 25), 100, WITH_LIMIT, own_limit=True)
        | {OURS: MANY_FLOWS.lasting(40, 20).ours(100)})
BURST = (grid(SHORT_INCAST, 200) | grid(SHORT_INCAST, 200, WITH_LIMIT, own_limit=True)
         | {OURS: SHORT_INCAST.ours(200)})
FEW = {n: grid(SHORT_ORDINARY, n) | grid(SHORT_ORDINARY, n, ("bfifo",), own_limit=True) | {
    "ared + cubic": SHORT_ORDINARY.scenario(ORDINARY.bare_ared(), ORDINARY.flows(n, "cubic")),
    OURS: SHORT_ORDINARY.ours(n)} for n in (1, 16)}
SCENARIOS = [*MANY.values(), *BURST.values(), *FEW[1].values(), *FEW[16].values()]
