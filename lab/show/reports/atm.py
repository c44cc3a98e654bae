# SPDX-License-Identifier: GPL-2.0
"""Vegas-AFR: the paper's claims beside our runs."""
from pathlib import Path

from describe.experiments import atm
from describe.experiments.atm import BUFFERS_KB, BULK, SENDERS, SHORT, SIZES_KB
from judge import records, series
from judge.claims import Claim, Findings
from judge.outcome import Outcomes
from run.store import Result
from show import plots, tables

TITLE = "TCP over ATM, and adaptive fast retransmit"
SCENARIOS = atm.SCENARIOS
RENO, RENO_AFR, VEGAS, VEGAS_AFR = SENDERS
SHORT_LABELS = list(dict.fromkeys(label for label, _ in SHORT))
ALIKE = 5  # points of goodput
COLUMNS: tables.Columns = {"Goodput %": series.goodput_pct, "Retransmitted %": "retrans_pct",
                           "Timeouts": "timeouts", "Queue ms": "queue_ms", "Jain": "jain"}


def completion_ms(result: Result) -> float:
    return float(result.report["groups"][0]["completion_ms"])


def draw(path: Path, measured: Outcomes) -> None:
    with plots.canvas(path, 1, 2, sharey=True) as grid:
        for ax, cells in zip(grid[0], (False, True)):
            lines = {sender: [measured[BULK[sender, cells, kb]].spread(series.goodput_pct)
                              for kb in BUFFERS_KB] for sender in SENDERS}
            plots.curves(ax, BUFFERS_KB, lines, "Buffer (kB)", "Goodput (% of the link)", True)
            ax.set_title("Cells" if cells else "Packets")
        plots.legend(grid[0, 0])


def claims(measured: Outcomes) -> list[Claim]:
    packets, cells = ({sender: [measured[BULK[sender, switch, kb]][series.goodput_pct]
                                for kb in BUFFERS_KB] for sender in SENDERS}
                      for switch in (False, True))
    reno, ours, _ = ([measured[SHORT[label, kb]][completion_ms] for kb in SIZES_KB]
                     for label in SHORT_LABELS)

    def gain(better: list[float], worse: list[float]) -> list[float]:
        return [round(a - b, 1) or 0 for a, b in zip(better, worse)]

    penalty, left = gain(packets[RENO], cells[RENO]), gain(packets[VEGAS_AFR], cells[VEGAS_AFR])
    afr, idle = ([gain(runs[RENO_AFR], runs[RENO]), gain(runs[VEGAS_AFR], runs[VEGAS])]
                 for runs in (cells, packets))
    over_cells, over_packets = (gain(runs[VEGAS_AFR], runs[RENO]) for runs in (cells, packets))
    return [
        Claim("Cells cost Reno 10 to 30 % of its goodput.",
              f"It loses {tables.listed(penalty)} points.",
              [lost >= 0.1 * full for lost, full in zip(penalty, packets[RENO])]),
        Claim("Vegas-AFR does almost as well over cells as over packets.",
              f"It loses {tables.listed(left)} points.", [lost <= ALIKE for lost in left],
              "Vegas keeps 1 to 3 packets of each flow queued, and eight flows' do not fit a "
              "small buffer. It then loses packets as Reno does."),
        Claim("It beats Reno over cells, and by 5 to 15 % over packets.",
              f"By {tables.listed(over_cells)} points, and by {tables.listed(over_packets)}.",
              [more > 0 for more in over_cells]
              + [more >= 0.05 * full for more, full in zip(over_packets, packets[RENO])],
              "The seeds differ by more than the margin."),
        Claim("AFR adds noticeably to the goodput over cells.",
              f"{tables.listed(afr[0])} points to Reno's, {tables.listed(afr[1])} to Vegas's.",
              [more >= 2 for gains in afr for more in gains],
              "The paper's gain came from sparing a stall or a 500 ms timer. Linux resends one "
              "hole a round trip and keeps sending meanwhile, so AFR saves one round trip of "
              "recovery, which is less than the seeds differ by."),
        Claim("It changes little over packets.",
              f"{tables.listed(idle[0])} points, and {tables.listed(idle[1])}.",
              [abs(more) <= ALIKE for gains in idle for more in gains],
              "The seeds differ by as much."),
        Claim("Vegas-AFR ends short transfers over cells sooner than Reno.",
              f"{tables.listed(SIZES_KB)} kB take {tables.listed(ours)} ms; Reno's take "
              f"{tables.listed(reno)} ms.", [a < 0.98 * b for a, b in zip(ours, reno)],
              "The paper's Vegas started with 2 segments against Lite's 1. Linux's Reno starts "
              "with 10.")]


METHOD = (
    "Aron and Druschel, *End-to-End TCP Congestion Control over ATM Networks*, topology 1: 8 "
    "senders, a 9180-byte MTU, 60 ms, no SACK, and a cell every 3 µs (128 Mbit/s of payload). "
    "The bottleneck is the fixture `sch_lab_atm`, which interleaves and drops either 48-byte "
    f"cells or whole packets. The paper's 10 s are cut to {atm.SECONDS} s, and include slow "
    "start. Linux's Reno stands for TCP-Lite. Lists of three are for buffers of "
    f"{tables.listed(BUFFERS_KB)} kB, in points of the link's capacity.")
PLOTS = {"atm.png": "Goodput over the buffer's size"}


def findings(measured: Outcomes, folder: Path) -> Findings:
    draw(folder.joinpath(*PLOTS), measured)
    kb = BUFFERS_KB[1]
    bulk = {f"{sender}, {'cells' if cells else 'packets'}": measured[BULK[sender, cells, kb]]
            for cells in (False, True) for sender in SENDERS}
    found = records.of(f"With {kb} kB", bulk, COLUMNS)
    for size in SIZES_KB:
        short = {label: measured[SHORT[label, size]] for label in SHORT_LABELS}
        found += records.of(f"Transfers of {size} kB", short, {"Mean completion ms": completion_ms})
    return Findings(found, claims(measured))
