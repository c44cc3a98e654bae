# SPDX-License-Identifier: GPL-2.0
"""The scorecard in one screen: a measure of a row, beside the best of that row's peers."""
from dataclasses import dataclass

from judge.records import Records
from judge.scorecard import cost
from judge.targets import OURS
from judge.whole_cost import PER_PACKET


@dataclass(frozen=True)
class Scale:
    """Two figures tie if they differ by no more than `least`, or by that `part` of the larger."""
    least: float = 0
    part: float = 0.1
    higher_wins: bool = False


SCALES = {"Loss %": Scale(0.1), "Queue ms": Scale(1), "Ping ms": Scale(1),
          "Link use %": Scale(2, 0, True), "Share %": Scale(2, 0, True),
          "Jain": Scale(0.02, 0, True), "All Mbit/s": Scale(higher_wins=True)}


@dataclass(frozen=True)
class Glance:
    case: str
    row: str
    goal: str

    def compare(self, records: Records) -> tuple[str, float, str, float] | None:
        """The verdict, our figure, and the best peer with its figure; None until measured."""
        if not records.has(self.row, OURS, self.goal) or records.sides(self.row) == [OURS]:
            return None
        scale = SCALES.get(self.goal, Scale())
        peers = {side: records.get(self.row, side, self.goal).median
                 for side in records.sides(self.row)}
        ours = peers.pop(OURS)
        label = (max if scale.higher_wins else min)(peers, key=peers.__getitem__)
        best = peers[label]
        if abs(ours - best) <= max(scale.least, scale.part * max(ours, best)):
            return "tie", ours, label, best
        return "win" if (ours > best) == scale.higher_wins else "lose", ours, label, best


GLANCES = (
    Glance("Both: 100 flows, no ECN", "real-noecn-100", "Loss %"),
    Glance("Both: 1,000 flows", "real-1000", "Loss %"),
    Glance("Both: an incast", "incast", "Queue ms"),
    Glance("Both: 100 workers' replies", "real-rounds", "Median ms"),
    Glance("Both: web, no ECN", "real-web-noecn", "Loss %"),
    Glance("Both: web, no ECN", "real-web-noecn", "Median ms"),
    Glance("Both: web, no ECN", "real-web-noecn", "99th pct ms"),
    Glance("Senders: 100 flows, no ECN", "real-droptail", "Loss %"),
    Glance("Senders: the same, from the first packet", "crowd-start", "Loss %"),
    Glance("Senders: a path of 300 ms", "real-long", "Link use %"),
    Glance("Senders: 100 kB, an idle path", "real-idle-100k-fat", "Reply ms"),
    Glance("Senders: cost", "cost-ack-subtcp", cost.WHOLE_ACK),
    Glance("Router: 100 cubic, default buffers", "fair-cubic-nolimit", "Loss %"),
    Glance("Router: 100 cubic, default buffers", "fair-cubic-nolimit", "Queue ms"),
    Glance("Router: 100 cubic, no ECN", "fair-cubic-noecn", "Loss %"),
    Glance("Router: 100 cubic, no ECN", "fair-cubic-noecn", "Ping ms"),
    Glance("Router, rwnd: 100 cubic, no ECN", "rwnd-100", "Loss %"),
    Glance("Router, rwnd: web, no ECN", "rwnd-web", "Loss %"),
    Glance("Router, rwnd: 14 downloads", "rwnd-home", "Resent %"),
    Glance("Router: 1 cubic", "cubic-1", "Queue ms"),
    Glance("Router: 16 cubic", "cubic-16", "Queue ms"),
    Glance("Router: cubic and bbr", "fair-few", "Jain"),
    Glance("Router: TCP in a flood", "fair-flood", "Share %"),
    Glance("Home: a game beside 31 downloads", "home-busy", "Game's 99th pct ms"),
    Glance("Home: 31 downloads", "home-busy", "All Mbit/s"),
    Glance("Home: 31 downloads", "home-busy", "Resent %"),
    Glance("Home: short fetches beside a download", "home-fetches", "Median ms"),
    Glance("Home: an L4S flow beside cubic", "home-prague", "Its wait ms"),
    Glance("Router: cost under htb, with a hash ready", "cost-flows-hashed", PER_PACKET),
    Glance("Router: cost, shaping 900 Mbit/s", "shaper-cost-900m", PER_PACKET),
)
