# SPDX-License-Identifier: GPL-2.0
"""A line's rate over time: steady, in steps, a random walk, or a recorded trace."""
import math
import random
from collections.abc import Iterable, Sequence
from pathlib import Path

from describe.scenario import KBIT, MBIT, LabError, Steps

SLICE_MS = 250  # a walk or a trace holds each rate for this long
LEAST_RATE = 100 * KBIT
MAX_STEPS = 4000  # the modem's schedule holds a few more, for detours
TRACE_PACKET_BITS = 8 * 1500
# A walk is in the logarithm of the rate, and is drawn back to its middle. As on LTE, the rate
# changes by a fifth from one slice to the next, and strays by half over some seconds.
WALK_STEP, WALK_PULL, WALK_BOUND = 0.2, 0.1, 4


def steady(rate: float) -> Steps:
    return ((0, round(rate)),)


def in_steps(steps: Iterable[tuple[float, float]]) -> Steps:
    """From pairs of a rate and the seconds that it lasts."""
    at, made = 0.0, []
    for rate, seconds in steps:
        made.append((round(at, 3), round(rate)))
        at += seconds
    if len(made) > MAX_STEPS:
        raise LabError(f"that is {len(made):,} steps, and a line holds {MAX_STEPS:,}")
    return tuple(made)


def stalled(steps: Steps, spans: Sequence[tuple[float, float]]) -> Steps:
    """With a rate of 0 between those seconds."""
    times = sorted({*(at for at, _ in steps), *(at for span in spans for at in span)})
    return tuple((at, 0 if any(begin <= at < end for begin, end in spans)
                  else [rate for start, rate in steps if start <= at][-1]) for at in times)


def slices(seconds: float) -> int:
    return math.ceil(1000 * seconds / SLICE_MS)


def sliced(rates: Iterable[float]) -> Steps:
    return in_steps((max(LEAST_RATE, rate), SLICE_MS / 1000) for rate in rates)


def walk(seed: int, seconds: float, middle: float = 5 * MBIT) -> Steps:
    draw, level, rates = random.Random(seed), 0.0, []
    for _ in range(slices(seconds)):
        rates.append(round(middle * math.exp(level), -3))
        # Only random() is promised to give the same numbers in every Python.
        level += WALK_STEP * math.sqrt(3) * (2 * draw.random() - 1) - WALK_PULL * level
        level = max(-math.log(WALK_BOUND), min(math.log(WALK_BOUND), level))
    return sliced(rates)


def read_trace(path: Path) -> list[int]:
    """mahimahi's format: each line is a millisecond at which one packet may cross."""
    times: list[int] = []
    try:
        with path.open(encoding="ascii", errors="replace") as file:
            for number, line in enumerate(map(str.strip, file), 1):
                if line and not (line.isdigit() and len(line) < 12):
                    raise LabError(f"{path}, line {number}: {line[:20]!a} is not a whole number "
                                   "of milliseconds")
                if line and times and int(line) < times[-1]:
                    raise LabError(f"{path}, line {number}: the time goes back, from {times[-1]} "
                                   f"to {line}")
                times += [int(line)] if line else []
    except OSError as error:
        raise LabError(f"cannot read the trace {path}: {error.strerror}") from error
    if not times or not times[-1]:
        raise LabError(f"{path} lasts no time: a trace has a line for each packet's millisecond")
    return times


def traced(times: list[int], seconds: float) -> Steps:
    """The mean of each slice. A trace that is too short repeats, as in mahimahi."""
    counts = [0] * slices(seconds)
    for lap in range(0, len(counts) * SLICE_MS, times[-1]):
        for at in times:
            if (index := (lap + at) // SLICE_MS) >= len(counts):
                break
            counts[index] += 1
    return sliced(count * TRACE_PACKET_BITS * 1000 / SLICE_MS for count in counts)
