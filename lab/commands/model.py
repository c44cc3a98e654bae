# SPDX-License-Identifier: GPL-2.0
"""Kwon and Fahmy's sending rate (Eq. 1) and RED equilibrium (Eq. 19), as a calculator."""
import argparse
import math
from dataclasses import dataclass

from commands import options
from describe.scenario import LabError

FRACTION = options.quantity({"": 1}, "0", "1")
POSITIVE_FRACTION = options.quantity({"": 1}, "0.000001", "0.999999")


@dataclass(frozen=True)
class Sender:
    """Unless `as_printed`, with the corrections that docs/lab.md derives."""
    alpha: float = 0.2
    beta: float = 0.875
    b: float = 1  # packets for each step of the window; Linux counts packets, not ACKs
    timeout: float = 0.2  # seconds, on top of the round trip
    as_printed: bool = False

    def window(self, alpha: float, beta: float, p: float) -> float:
        """Eq. 9: the window at which a period ends."""
        slope = 1 if self.as_printed else alpha
        linear, square = self.b * (1 - beta) + slope, self.b * (1 - beta**2)
        return (linear + math.sqrt(linear**2 + 8 * slope * square * (1 - p) / p)) / (2 * square)

    def rate(self, rtt: float, p: float, rho: float) -> float:
        """Eq. 1, in packets a second. Of the signals, which come at p, rho are marks."""
        window = packets = seconds = 0.0
        for weight, alpha, beta in (rho, self.alpha, self.beta), (1 - rho, 1, 0.5):
            w = self.window(alpha, beta, p)
            window += weight * w
            packets += weight * ((1 - p) / p + w)
            seconds += weight * rtt * (self.b * (1 - beta) / alpha * w + 1)
        timeouts = min(1, 3 / window) * (1 if self.as_printed else 1 - rho)
        backoff = 1 + sum(math.pow(2 * p, k) for k in range(1, 7)) / 2
        return ((packets + timeouts / (1 - p))
                / (seconds + timeouts * (rtt + self.timeout) * backoff / (1 - p)))


@dataclass(frozen=True)
class Red:
    """Gentle RED, with lengths in packets. Above `high` the paper's drops, and ared marks."""
    low: float
    high: float
    max_p: float

    def probability(self, queue: float) -> float:
        """Eq. 18."""
        if queue < self.high:
            return max(0, self.max_p * (queue - self.low) / (self.high - self.low))
        return min(1, self.max_p + (1 - self.max_p) * (queue - self.high) / self.high)


def equilibrium(sender: Sender, red: Red, flows: int, capacity: float,
                rtt: float) -> tuple[float, float]:
    """Eq. 19: the share of packets signalled, and the queue, at which the flows fill the link."""
    def signalled(queue: float) -> float:
        p = min(max(red.probability(queue), 1e-12), 1 - 1e-6)
        # RED spaces its marks evenly from 1 to 1/p packets apart, which nearly doubles them.
        return p if sender.as_printed else 2 * p / (1 + p)

    low, high = red.low, 2 * red.high
    for _ in range(50):
        queue = (low + high) / 2
        marking = queue < red.high or not sender.as_printed
        if flows * sender.rate(rtt + queue / capacity, signalled(queue), marking) > capacity:
            low = queue
        else:
            high = queue
    return signalled(low), low


def add_options(parser: argparse.ArgumentParser) -> None:
    size = options.quantity(options.BYTES, "1", "1000m")
    parser.add_argument("--rtt", required=True, help="such as 100ms",
                        type=options.quantity(options.MILLISECONDS, "1us", "100s"))
    parser.add_argument("--alpha", type=options.quantity({"": 1}, "0.001", "100"), default=0.2)
    parser.add_argument("--beta", type=POSITIVE_FRACTION, default=0.875)
    parser.add_argument("-b", type=options.whole(1, 100), default=1,
                        help="packets for each step of the window: 1 in Linux, 2 in the paper")
    parser.add_argument("--packet", type=size, default=1000, metavar="BYTES")
    parser.add_argument("--as-printed", action="store_true", help="without our corrections")
    rate = parser.add_argument_group("one flow's rate")
    rate.add_argument("-p", type=POSITIVE_FRACTION, help="share of packets marked or lost")
    rate.add_argument("--rho", type=FRACTION, default=1, help="share of those that are marks (1)")
    queue = parser.add_argument_group("or RED's equilibrium")
    queue.add_argument("--rate", type=options.quantity(options.RATES, "1kbit", "1000gbit"))
    queue.add_argument("--flows", type=options.whole(1, 10**6), default=20, metavar="N")
    queue.add_argument("--min", type=size, default=14_000, metavar="BYTES")
    queue.add_argument("--max", type=size, default=42_000, metavar="BYTES")
    queue.add_argument("--max-p", type=POSITIVE_FRACTION, default=0.1, metavar="P")


def main(args: argparse.Namespace) -> int:
    sender = Sender(args.alpha, args.beta, args.b, as_printed=args.as_printed)
    if (args.p is None) == (args.rate is None):
        raise LabError("give either -p, for a flow's rate, or --rate, for RED's equilibrium")
    if args.p:
        rate = sender.rate(args.rtt / 1000, args.p, args.rho)
        print(f"{rate:.1f} packets/s, {8 * rate * args.packet / 1e6:.3f} Mbit/s")
        return 0
    if args.min >= args.max:
        raise LabError("--min must be below --max")
    red = Red(args.min / args.packet, args.max / args.packet, args.max_p)
    capacity = args.rate / 8 / args.packet
    p, queue = equilibrium(sender, red, args.flows, capacity, args.rtt / 1000)
    print(f"average queue {queue * args.packet:.0f} bytes ({1000 * queue / capacity:.1f} ms), "
          f"{100 * p:.2f} % of packets signalled")
    return 0
