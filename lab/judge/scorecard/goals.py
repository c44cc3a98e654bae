# SPDX-License-Identifier: GPL-2.0
"""The columns that many rows share."""
import math

from judge.targets import Goal


def basic(loss: float = math.inf, link: float = -math.inf, queue: float = math.inf,
          jain: float = -math.inf, starved: float = 0) -> tuple[Goal, ...]:
    return (Goal("Loss %", "loss_pct", high=loss), Goal("Link use %", "link_pct", low=link),
            Goal("Queue ms", "queue_ms", high=queue), Goal("Jain", "jain", low=jain),
            Goal("Starved", "starved", high=starved))


NO_TARGET = basic(starved=math.inf)
NONE_STARVED = Goal("Starved", "starved", high=0)
START_UP = Goal("Start-up loss %", "warmup_loss_pct")
PING = (Goal("Ping ms", "ping_ms", high=10), Goal("Its 99th pct", "ping_p99_ms"),
        Goal("Pings lost %", "ping_loss_pct", high=0))
