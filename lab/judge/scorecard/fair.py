# SPDX-License-Identifier: GPL-2.0
"""Rows for fairness between flows, whatever their senders do. Each has the probe."""
from dataclasses import replace

from describe.cases import MANY_FLOWS, Case
from describe.scenario import MBIT, Flows, Scenario
from judge import series
from judge.scorecard.goals import PING, basic
from judge.targets import Goal, Ratio, Row, Section

CASE = MANY_FLOWS.lasting(60, 30)
FEW = replace(CASE, rate=4 * MBIT)
NO_LIMIT = "ared"
LOSS_AS_FQ_CODEL = (Ratio("Loss %", "fq_codel", "loss_pct", at_most=True),)


def probed(case: Case, queue: str, *flows: Flows) -> Scenario:
    return case.scenario(queue, *flows, case.probe())


def peers(case: Case, ours: Scenario, cc: str | None = None,
          own_limit: bool = False) -> dict[str, Scenario]:
    suffix = ", own limit" * own_limit + (f" + {cc}" if cc else "")
    return {kind + suffix: case.behind_peer(ours, kind, cc, own_limit)
            for kind in ("fq_codel", "cake")}


def one_sender() -> Section:
    queue, half = CASE.bare_ared(), CASE.flows(50, "subtcp")
    alike = probed(CASE, queue, CASE.flows(100, "subtcp"))
    unequal = probed(CASE, queue, replace(half, rtt_ms=10), replace(half, rtt_ms=200))
    deep = probed(CASE, NO_LIMIT, CASE.flows(100, "cubic"))
    rows = [Row("fair-100", alike, basic(0.01, 98, 60, 0.99) + PING,
                peers(CASE, alike, "cubic") | peers(CASE, alike, "cubic", own_limit=True)),
            Row("fair-rtt", unequal, basic(jain=0.95) + PING, peers(CASE, unequal, "cubic")),
            Row("fair-cubic-nolimit", deep, basic(0.01, queue=1200, jain=0.98) + PING,
                peers(CASE, deep, own_limit=True))]
    for ecn in True, False:
        ours = probed(CASE, queue, CASE.flows(100, "cubic", ecn))
        rows.append(Row("fair-cubic" + "-noecn" * (not ecn), ours, basic(jain=0.95) + PING,
                        peers(CASE, ours), LOSS_AS_FQ_CODEL))
    return Section("Fairness among 100 flows on 1.5 Mbit/s", tuple(rows),
                   claim="100 flows get equal shares, and a ping hardly waits",
                   shown=(("fair-cubic-noecn", "Jain"), ("fair-cubic-noecn", "Ping ms")))


def mixed_senders() -> Section:
    share = Goal("Share %", series.group_share)
    bbr = probed(CASE, CASE.bare_ared(), CASE.flows(1, "bbr"), CASE.flows(99, "subtcp"))
    halves = probed(CASE, CASE.bare_ared(), CASE.flows(50, "subtcp"), CASE.flows(50, "cubic"))
    few = probed(FEW, NO_LIMIT, FEW.flows(1, "bbr"), FEW.flows(4, "cubic"))
    flood = probed(FEW, NO_LIMIT, FEW.flows(4, "cubic"), FEW.flood(6 * MBIT))
    return Section("Fairness between senders: the share is bbr's, subtcp's, bbr's and TCP's", (
        Row("fair-bbr", bbr, (replace(share, high=7), *basic(), *PING), peers(CASE, bbr)),
        Row("fair-mixed", halves, (share, *basic(jain=0.98), *PING), peers(CASE, halves),
            LOSS_AS_FQ_CODEL),
        Row("fair-few", few, (share, *basic(jain=0.98), *PING), peers(FEW, few, own_limit=True)),
        Row("fair-flood", flood, (Goal(share.name, "tcp_share_pct", low=77), *basic(), *PING),
            peers(FEW, flood, own_limit=True))),
        claim="Neither another sender nor a flood takes over", shown=(("fair-flood", "Share %"),))


SECTIONS = (one_sender(), mixed_senders())
