# SPDX-License-Identifier: GPL-2.0
"""Tables that read well both in a terminal and as Markdown."""
from collections.abc import Iterable, Mapping, Sequence

from judge.claims import Ruling
from judge.outcome import Measure, Outcome, figure
from judge.records import Records

Columns = Mapping[str, str | Measure]

BASIC: Columns = {"Loss %": "loss_pct", "Link use %": "link_pct", "Queue ms": "queue_ms",
                  "Jain": "jain", "Starved": "starved"}
WITH_TAIL: Columns = {**BASIC, "99th pct ms": "queue_p99_ms"}
FULL: Columns = {"Loss %": "loss_pct", "Link use %": "link_pct",
                 "Goodput Mbit/s": lambda result: float(result.report["goodput_bps"]) / 1e6,
                 "Queue ms": "queue_ms", "99th pct ms": "queue_p99_ms", "Jain": "jain",
                 "Starved": "starved", "Timeouts": "timeouts"}
WEB: Columns = {"Loss %": "loss_pct", "Link use %": "link_pct", "Queue ms": "queue_ms",
                "Replies": "replies", "Median ms": "reply_p50_ms", "99th pct ms": "reply_p99_ms",
                "Failed": "failed_connections", "Timeouts": "timeouts"}
ROUNDS: Columns = {"Loss %": "loss_pct", "Rounds": "rounds", "Median ms": "round_p50_ms",
                   "Worst ms": "round_max_ms", "Failed": "failed_connections",
                   "Timeouts": "timeouts"}
PING: Columns = {"Ping ms": "ping_ms", "Its 99th pct": "ping_p99_ms", "Its worst": "ping_max_ms",
                 "Pings lost %": "ping_loss_pct"}


def listed(values: Iterable[float]) -> str:
    *first, last = map(figure, values)
    return f"{', '.join(first)} and {last}" if first else last


def table(header: Sequence[str], rows: Iterable[Sequence[object]], pad: bool = True) -> str:
    cells = [list(header)] + [[str(cell) for cell in row] for row in rows]
    widths = [max(3, *map(len, column)) if pad else 0 for column in zip(*cells)]
    cells.insert(1, ["-" * max(3, width) for width in widths])
    return "\n".join("| " + " | ".join(cell.ljust(width) for cell, width in zip(row, widths)) + " |"
                     for row in cells)


def outcome_table(title: str, outcomes: Mapping[str, Outcome], columns: Columns) -> str:
    return table([title, *columns], ([label, *map(outcome.spread, columns.values())]
                                     for label, outcome in outcomes.items()))


def median_table(title: str, records: Records, row: str, measures: Sequence[str]) -> str:
    return table([title, *measures],
                 ([side, *(figure(records.get(row, side, measure).median) for measure in measures)]
                  for side in records.sides(row)), pad=False)


def claim_table(rulings: Iterable[Ruling]) -> str:
    return table(["The paper", "Measured", "Verdict"],
                 ([r.claim, r.measured, f"**{r.verdict}.** {r.cause}".strip()] for r in rulings),
                 pad=False)
