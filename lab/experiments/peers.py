# SPDX-License-Identifier: GPL-2.0
"""What Linux ships, on the three standard links."""
from cases import INCAST, MANY_FLOWS, ORDINARY, QUEUES, SENDERS, Case
from scenario import Scenario

TITLE = "Today's peers"
OURS = "ared + subtcp"


def grid(case: Case, n: int, own_limits: tuple[str, ...]) -> dict[str, Scenario]:
    queues = [(kind, False) for kind in QUEUES] + [(kind, True) for kind in own_limits]
    return {f"{kind}{', own limit' * own} + {cc}": case.peer(kind, cc, n, own)
            for kind, own in queues for cc in SENDERS}


# red has no limit of its own, and on the ordinary link only bfifo comes near one.
WITH_DEFAULT = tuple(kind for kind in QUEUES if kind != "red")
SHORT_ORDINARY = ORDINARY.lasting(8, 2)
MANY = grid(MANY_FLOWS.lasting(40, 20), 100, WITH_DEFAULT) | {OURS: MANY_FLOWS.ours(100)}
BURST = grid(INCAST.lasting(1.6, 0.6), 200, WITH_DEFAULT) | {OURS: INCAST.ours(200)}
FEW = {n: grid(SHORT_ORDINARY, n, ("bfifo",)) | {
    "ared + cubic": SHORT_ORDINARY.scenario(ORDINARY.bare_ared(), ORDINARY.flows(n, "cubic")),
    OURS: SHORT_ORDINARY.ours(n)} for n in (1, 16)}
SCENARIOS = [*MANY.values(), *BURST.values(), *FEW[1].values(), *FEW[16].values()]
