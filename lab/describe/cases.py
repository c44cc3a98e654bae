# SPDX-License-Identifier: GPL-2.0
"""The standard links, and the best settings that we know for Linux's own queues on each."""
from dataclasses import dataclass, replace

from describe.scenario import HEADER_BYTES, KBIT, MBIT, Flows, Link, Scenario

QUEUES = ("bfifo", "red", "codel", "fq_codel", "pie", "cake")
SENDERS = ("cubic", "bbr", "dctcp")
# cake's limit counts a packet's memory, which is about this much more than its length.
SKB_OVERHEAD = 900
# Without it, a flow whose SYN is dropped gives up ECN, and dctcp becomes Reno.
KEEP_ECN = "tcp_ecn_fallback=0"
# The admin's word that all senders on the path are subtcp.
YIELD_AT_ONCE = ("tcp_subtcp.delay=2",)
UDP_HEADERS = 42
PING_BYTES = 56


def behind(scenario: Scenario, queue: str, cc: str | None = None) -> Scenario:
    """The same traffic behind another queue, and perhaps from another TCP sender."""
    return replace(scenario, links=(replace(scenario.links[0], queue=queue),),
                   flows=tuple(replace(flows, cc=cc) if cc and flows.cc else flows
                               for flows in scenario.flows))


@dataclass(frozen=True)
class Case:
    rate: int
    rtt_ms: float
    buffer: int
    mss: int
    spread: float
    time: float
    warmup: float
    red_band: tuple[int, int]
    step: int  # the backlog from which dctcp's queues mark everything

    def flows(self, n: int, cc: str, ecn: bool = True) -> Flows:
        return Flows(n, cc, self.rtt_ms, ecn=ecn, spread=self.spread)

    def probe(self) -> Flows:
        """Pings, far below a flow's share even of a crowded link."""
        return Flows(1, "", self.rtt_ms, spread=0, kind="probe", size=PING_BYTES,
                     gap=0.2 if self.rate < 4 * MBIT else 0.1)

    def flood(self, wire_rate: float) -> Flows:
        """One UDP flow without ECN, whose packets are as large as TCP's."""
        packet = self.mss + HEADER_BYTES
        size = packet - UDP_HEADERS
        return Flows(1, "", self.rtt_ms, spread=0, kind="udp", size=size,
                     rate=round(wire_rate * size / packet))

    def web(self, n: int, cc: str, ecn: bool = True) -> Flows:
        """The clients start within one pause, as if they had been thinking."""
        return Flows(n, cc, self.rtt_ms, ecn, spread=min(5, self.time / 2), kind="web",
                     size=20_000, shape=1.5, largest=600_000, gap=5)

    def rounds(self, n: int, cc: str, ecn: bool = True) -> Flows:
        return Flows(n, cc, self.rtt_ms, ecn, spread=0, kind="rounds", size=16_000, gap=0.3,
                     count=12)

    def scenario(self, queue: str, *flows: Flows) -> Scenario:
        return Scenario((Link(self.rate, queue),), flows, self.time, self.warmup, self.mss)

    def lasting(self, time: float, warmup: float) -> "Case":
        return replace(self, time=time, warmup=warmup)

    def bare_ared(self) -> str:
        return f"ared limit {self.buffer}"

    def ours(self, n: int) -> Scenario:
        return self.scenario(self.bare_ared(), self.flows(n, "subtcp"))

    def peer(self, kind: str, cc: str, n: int, own_limit: bool = False) -> Scenario:
        return replace(self.scenario(self.peer_queue(kind, cc, own_limit), self.flows(n, cc)),
                       sysctls=(KEEP_ECN,))

    def behind_peer(self, ours: Scenario, kind: str, cc: str | None = None,
                    own_limit: bool = False) -> Scenario:
        """Our traffic behind one of Linux's queues at its best, and perhaps from its sender."""
        return replace(behind(ours, self.peer_queue(kind, cc or "cubic", own_limit), cc),
                       sysctls=(KEEP_ECN,))

    def peer_queue(self, kind: str, cc: str = "cubic", own_limit: bool = False) -> str:
        """With ECN, times scaled to the path, and step marking for dctcp."""
        packet = self.mss + HEADER_BYTES
        interval_us = round(min(max(2500 * self.rtt_ms, 10_000), 10_000_000))
        target_us = round(max(interval_us / 20, 1.5 * 8e6 * packet / self.rate))
        codel = f"target {target_us}us interval {interval_us}us ecn"
        if cc == "dctcp":
            codel += f" ce_threshold {round(8e6 * self.step / self.rate)}us"
        limit = {"bfifo": f"limit {self.buffer}",
                 "cake": f"memlimit {self.buffer // packet * (packet + SKB_OVERHEAD)}"
                 }.get(kind, f"limit {self.buffer // packet}")
        options = {
            "bfifo": "", "codel": codel, "fq_codel": f"{codel} quantum {packet}",
            "pie": f"target {max(3 * interval_us // 20, target_us)}us "
                   f"tupdate {3 * interval_us // 20}us ecn",
            "cake": f"besteffort flows rtt {max(interval_us, 20 * target_us)}us",
        }
        if kind == "red":
            return self.red(cc == "dctcp")
        return " ".join(filter(None, [kind, "" if own_limit else limit, options[kind]]))

    def red(self, step: bool) -> str:
        packet = self.mss + HEADER_BYTES
        low, high = (self.step, self.step + packet) if step else self.red_band
        burst = low // packet + 1 if step else (2 * low + high) // (3 * packet) + 1
        return (f"red limit {self.buffer} min {low} max {high} avpkt {packet} burst {burst} "
                f"bandwidth {self.rate}bit probability {1 if step else 0.1} ecn")


# The test of Feng et al.
MANY_FLOWS = Case(1500 * KBIT, 40, 96_000, mss=1000, spread=10, time=200, warmup=100,
                  red_band=(20_000, 80_000), step=20_000)
INCAST = Case(50 * MBIT, 0.2, 150_000, mss=1460, spread=0.001, time=6, warmup=4,
              red_band=(30_000, 125_000), step=30_000)
ORDINARY = Case(10 * MBIT, 40, 150_000, mss=1460, spread=1, time=20, warmup=5,
                red_band=(12_000, 50_000), step=12_000)
SHALLOW = Case(5 * MBIT, 100, 100_000, mss=1460, spread=1, time=50, warmup=20,
               red_band=(5_000, 15_000), step=5_000)
SHALLOW_RED = ("red limit 100000 min 5000 max 15000 avpkt 1000 burst 9 bandwidth 5mbit "
               "probability 0.1 ecn")

# Adaptive RED and the bandwidth-based increase, as Feng et al. set them.
PAPERS_QUEUE = "ared limit 96000 min 20000 max 80000 max_p 0.02 alpha 3 beta 2"


def papers_pair(case: Case, n: int) -> Scenario:
    return replace(case.scenario(PAPERS_QUEUE, case.flows(n, "subtcp")),
                   params=("tcp_subtcp.increase=bandwidth",))


def lossy(cc: str, loss_pct: float) -> Scenario:
    flows = Flows(1, cc, 100, ecn=False, loss_pct=loss_pct)
    return Scenario((Link(4 * MBIT, "bfifo limit 50000"),), (flows,), 40, 10)


def through_switch(cells: bool, buffer: int, flows: Flows, time: float) -> Scenario:
    """The link of Aron and Druschel: a cell every 3 µs, which carries 128 Mbit/s, and no SACK."""
    return Scenario((Link(128 * MBIT, "lab_atm"),), (flows,), time, 0, mss=9140, samples=100,
                    sysctls=("tcp_sack=0",),
                    params=(f"sch_lab_atm.cells={int(cells)}", f"sch_lab_atm.buffer={buffer}"))
