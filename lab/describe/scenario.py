# SPDX-License-Identifier: GPL-2.0
"""What one run is: links in a chain, the flows that cross them, and a schedule."""
import math
from dataclasses import dataclass

KBIT = 1000
MBIT = 1000_000
# Ethernet and IP headers, and TCP's without options: what TCP_MAXSEG leaves out.
HEADER_BYTES = 54

Steps = tuple[tuple[float, int], ...]  # from that second on, so many bit/s; the first is at 0


class LabError(Exception):
    """A fault to tell the user of, with no traceback."""


@dataclass(frozen=True)
class Link:
    rate: int  # bit/s
    queue: str  # as typed after `tc qdisc add`; it is put under htb
    shapes: bool = False  # the queue keeps the rate itself, so it is the root
    tx_queues: int = 1  # with more, each has such a queue, under mq; or it is cake_mq


@dataclass(frozen=True)
class Change:
    """What a client's path is like from a given second on."""
    when: float
    rate: int
    rtt_ms: float
    batch_ms: float


@dataclass(frozen=True)
class Client:
    """A receiver with an address and a path of its own, behind the last link."""
    rtt_ms: float
    rate: int = 0  # bit/s; 0: the path is no bottleneck
    queue: str = ""  # as Link's, or "police BURST" for a policer with that many bytes
    ecn: bool = False
    jitter_ms: float = 0  # either way; it does not reorder
    batch_ms: float = 0  # ACKs are held, and let go together about this often
    loss_pct: float = 0
    ack_delay_ms: int = 0  # for every lone segment, with no quick ACKs; 0: as Linux does
    back_rate: int = 0  # of the way back, where that is a bottleneck too
    changes: tuple[Change, ...] = ()
    nat: bool = False  # the connections that it opens come from an address that all such share


@dataclass(frozen=True)
class Home:
    """A household's line. The scenario's two links are its router's queues: down, then up."""
    down: int  # bit/s
    up: int
    rtt_ms: float = 20  # half of it each way
    buffer_ms: float = 200  # the modem's, each way


@dataclass(frozen=True)
class Server:
    """What the path to a server adds to a line, each way."""
    extra_ms: float = 0  # to the round trip
    rate: int = 0  # of a bottleneck of its own
    buffer_ms: float = 0  # that bottleneck's
    silent: bool = False  # it answers no echo request


@dataclass(frozen=True)
class Hop:
    """How a router answers probes. What it forwards is not touched."""
    late_ms: float = 0  # by up to this much
    per_second: int | None = None  # at most so often; 0 is never


@dataclass(frozen=True)
class Detour:
    """For a while, the round trip is longer."""
    begin: float
    end: float
    ms: float
    far: bool  # beyond the hops; else on the line's way up


@dataclass(frozen=True)
class Restart:
    when: float
    signal: str
    pause: float  # seconds until the service is started again


@dataclass(frozen=True)
class Line:
    """A line whose rate changes, and the gateway behind it. It takes the place of links."""
    up: Steps
    down: Steps
    settings: tuple[str, ...]  # the lines of ared-setup's file; with none it is not run
    cake: tuple[int, int] | None = None  # in its place, at these rates up and down
    rtt_ms: float = 40
    buffer: int = 1000_000  # the modem's, each way, in bytes
    buffer_ms: float = 0  # in its place, so long at each way's mean rate
    police: int = 0  # a policer's bucket in place of that buffer
    aqm: str = ""  # the modem's queue, as typed for tc, in place of a FIFO
    small_first: int = 0  # the modem sends packets of under so many bytes first
    atm: bool = False
    access_ms: tuple[float, float] = (10, 0)  # the line's own part of the round trip, up and down
    jitter_ms: float = 0  # each way adds up to this much; it does not reorder
    loss_pct: float = 0
    ipv6: bool = False
    servers: tuple[Server, ...] = (Server(),)
    hops: tuple[Hop, Hop, Hop] = (Hop(), Hop(), Hop())  # the modem, and two beyond the line
    detours: tuple[Detour, ...] = ()
    no_timestamps: tuple[int, ...] = ()  # hosts whose TCP has none
    cap: tuple[int, int] | None = None  # the router holds what it sends this host to this rate
    restart: Restart | None = None  # of ared-setup
    ping_bytes: int = 56
    rests: tuple[tuple[float, float], ...] = ()  # between these seconds, no ping is sent
    bursts: str = ""  # linecost's frames in place of the flows and the modem: "up", "down" or "udp"
    by_ifb: int = 0  # with bursts: the service's qdiscs at this rate, by hand and behind a real ifb

    def steps(self, way: str) -> Steps:
        return self.up if way == "up" else self.down

    def rate_at(self, way: str, when: float) -> int:
        return [rate for start, rate in self.steps(way) if start <= when][-1]

    def detour_ms(self, when: float, far: bool) -> float:
        return sum(d.ms for d in self.detours if d.far == far and d.begin <= when < d.end)

    def rtt_at(self, when: float) -> float:
        return self.rtt_ms + self.detour_ms(when, False) + self.detour_ms(when, True)

    def bits(self, way: str, begin: float, end: float) -> float:
        """That it can carry between those seconds."""
        steps = self.steps(way)
        ends = [start for start, _ in steps[1:]] + [math.inf]
        return sum(rate * max(0, min(stop, end) - max(start, begin))
                   for (start, rate), stop in zip(steps, ends))

    def gateway(self) -> str:
        if self.cake:
            return f"cake at {self.cake[0] / MBIT:g} Mbit/s up and {self.cake[1] / MBIT:g} down"
        if self.by_ifb:
            return f"ared at {self.by_ifb / MBIT:g} Mbit/s, behind an ifb"
        return ", ".join(self.settings) or "no shaper"


@dataclass(frozen=True)
class Flows:
    n: int
    cc: str
    rtt_ms: float
    ecn: bool = True  # whether the end that connects asks for it
    start: float = 0
    spread: float = 1  # each flow starts at random in start .. start + spread
    stop: float | None = None
    kind: str = "bulk"  # flowgen's type
    size: int | None = None  # of a transfer or a datagram
    shape: float | None = None
    gap: float | None = None
    rate: int | None = None
    loss_pct: float = 0  # at random, before the first link
    first_link: int = 0
    last_link: int = 0
    name: str = ""
    largest: int | None = None  # of the sizes drawn with `shape`
    count: int | None = None  # of rounds, or of each web client's requests
    reverse: bool = False  # from the far end, through a queue like the link's own
    hosts: int = 1  # namespaces that the senders are spread over
    client: int | None = None  # the receiver, of the scenario's clients; or the sender, in reverse
    alias: int = 0  # from 1, a further address of that client
    lan: int = 0  # in a household, the host that receives; or that sends, in reverse
    dscp: int | None = None
    fresh: bool = False  # each datagram of "udp" is a new flow
    server: int = 0  # on a line, the other end
    tx_queue: int | None = None  # of the first link's, from 0
    tunnel: bool = False  # on a line, inside UDP from the host to the server; one host at most
    near: str = ""  # on this side of a line: from the "modem", or from the router to a "client"

    def served(self) -> bool:
        """Whether the receiver connects, and asks the sender for its data."""
        return self.kind in ("web", "kept", "rounds")

    def demand(self, time: float) -> float:
        """About how many bytes clients and media will want; other flows take what they can."""
        time = min(time, self.stop - self.start) if self.stop else time
        if self.kind == "media" and self.size and self.gap:
            return self.n * self.size * time / self.gap
        if not self.served() or not self.size:
            return math.inf
        return self.n * self.size * (self.count or (1 + time / self.gap if self.gap else math.inf))


@dataclass(frozen=True)
class Scenario:
    links: tuple[Link, ...]
    flows: tuple[Flows, ...]
    time: float
    warmup: float
    mss: int = 1460
    offloads: bool = False  # whether GSO packets reach the queue
    sysctls: tuple[str, ...] = ()  # the senders', under net.ipv4: "tcp_sack=0"
    params: tuple[str, ...] = ()  # "module.parameter=value"
    rate_changes: tuple[tuple[float, int], ...] = ()  # of the first link: (when, bit/s)
    samples: int = 200  # of each queue, after the warm-up
    steps: int = 20  # in the flows' time series
    per_flow: bool = False
    timed: tuple[str, ...] = ()  # kernel functions whose instructions are counted
    host_queue: str = ""  # the senders' own qdisc, such as "fq"
    clients: tuple[Client, ...] = ()
    ack_delay_ms: int = 0  # as a Client's, for a household's hosts or the receivers behind one link
    home: Home | None = None
    line: Line | None = None
    bursts: str = ""  # as a Line's, or "tcp" or "acked", through the one link

    def offers_bursts(self) -> str:
        return self.line.bursts if self.line else self.bursts

    def the_line(self) -> Line:
        assert self.line
        return self.line

    def loaded_ways(self) -> list[str]:
        """Of a line."""
        return [way for way in ("up", "down")
                if any(flows.reverse == (way == "up") for flows in self.flows)]

    def both_ways(self) -> bool:
        """Whether the first link needs a twin for the way back."""
        return not (self.home or self.line) and any(f.reverse and f.client is None
                                                    for f in self.flows)

    def packet_bytes(self) -> int:
        return self.mss + HEADER_BYTES

    def line_bits(self, way: str) -> float:
        """About how many cross a line that way. Flows that stop together share it."""
        bits = 0.0
        for stop in {f.stop for f in self.flows}:
            if own := [f for f in self.flows if f.stop == stop and f.reverse == (way == "up")]:
                bits += min(self.the_line().bits(way, min(f.start for f in own), stop or self.time),
                            sum(8 * f.demand(self.time) for f in own))
        return bits

    def link_packets(self) -> int:
        """About how many cross the links."""
        bits = sum(link.rate for link in self.links) * self.time * (1 + self.both_ways())
        bits = bits or sum(c.rate + c.back_rate for c in self.clients) * self.time
        if self.offers_bursts():
            # These cross one link, and meet no TCP.
            bits = self.line.bits("up", 0, self.time) if self.line else bits
            return round(bits / 8 / self.packet_bytes() / 4)
        if self.line:
            bits = sum(map(self.line_bits, self.loaded_ways()))
        bits = min(bits, sum(8 * f.demand(self.time) for f in self.flows if f.kind != "probe"))
        # A flood costs its packets even where the link drops them.
        bits = max(bits, sum(f.n * (f.rate or 0) for f in self.flows) * self.time)
        return int(bits / 8 / self.packet_bytes())

    def packets(self) -> int:
        """What a run costs: those, and the start of each flow."""
        return self.link_packets() + 20 * sum(f.n for f in self.flows)

    def rate_at(self, when: float) -> int:
        rates = [rate for start, rate in self.rate_changes if start <= when]
        return rates[-1] if rates else self.links[0].rate

    def describe(self) -> str:
        flows = " + ".join(f"{f.n} {f.cc or f.kind}" for f in self.flows[:3])
        if kind := self.offers_bursts():
            return f"bursts, {kind}, {self.line.gateway() if self.line else self.links[0].queue}"
        if self.line and len(self.flows) > 3:
            return f"{len(self.flows)} groups of flows on a line, {self.line.gateway()}"
        if self.line:
            ways = " and ".join(self.loaded_ways())
            return f"{flows}, a line loaded {ways}, {self.line.gateway()}"
        first: Link | Client = self.links[0] if self.links else self.clients[0]
        return f"{flows}, {first.rate / MBIT:g} Mbit/s, {first.queue}"
