# SPDX-License-Identifier: GPL-2.0
"""100 flows on 1.5 Mbit/s: as the Internet has them, without ECN, and as the papers do."""
from describe.cases import MANY_FLOWS, behind, papers_pair
from describe.homes import with_rwnd

CASE, FLOWS = MANY_FLOWS, 100
BOTH = CASE.scenario(CASE.bare_ared(), CASE.flows(FLOWS, "subtcp", ecn=False))
WITHOUT_ECN = {
    "drop-tail + cubic": CASE.behind_peer(BOTH, "bfifo", "cubic"),
    "fq_codel + cubic": CASE.behind_peer(BOTH, "fq_codel", "cubic"),
    "ared + cubic": behind(BOTH, CASE.bare_ared(), "cubic"),
    "ared rwnd + cubic": with_rwnd(behind(BOTH, CASE.bare_ared(), "cubic")),
    "drop-tail + subtcp": behind(BOTH, CASE.peer_queue("bfifo")),
    "ared + subtcp": BOTH,
}
WITH_ECN = {
    "drop-tail + cubic": CASE.peer("bfifo", "cubic", FLOWS),
    "red + cubic": CASE.peer("red", "cubic", FLOWS),
    "fq_codel + cubic": CASE.peer("fq_codel", "cubic", FLOWS),
    "ared + subtcp, as in the papers": papers_pair(CASE, FLOWS),
    "ared + subtcp": CASE.ours(FLOWS),
}
SCENARIOS = [*WITHOUT_ECN.values(), *WITH_ECN.values()]
