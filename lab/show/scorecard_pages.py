# SPDX-License-Identifier: GPL-2.0
"""The scorecard's data file, and the short pages that are written from it."""
from collections.abc import Sequence
from pathlib import Path

from describe.scenario import LabError
from judge.glance import GLANCES
from judge.outcome import figure
from judge.records import Record, Records, provenance
from judge.scorecard import LINE_SECTIONS, SECTIONS
from judge.targets import OURS, Section
from show import data, documents, plots, tables
from show.documents import Part
from show.scorecard import names_in, summary, tally

DATA = "scorecard"
PAGES = {"scorecard.md": SECTIONS, "line-scorecard.md": LINE_SECTIONS}
ALL = (*SECTIONS, *LINE_SECTIONS)
HEADER = ["Row", "Measure", "Target", "Ours", "Peer"]


def read(docs: Path) -> Records:
    """Every side of a row must have every measure."""
    records = Records(data.read(docs, DATA, Record))
    for record in records.all:
        for side in OURS, *records.sides(record.row):
            if not records.has(record.row, side, record.measure):
                raise LabError(f"{data.path_of(docs, DATA)}: {record.row} has no "
                               f"'{record.measure}' for '{side}'")
    return records


def read_if_any(docs: Path) -> Records:
    return read(docs) if data.path_of(docs, DATA).exists() else Records([])


def update(docs: Path, new: Records) -> None:
    """Replaces the rows that are in `new`, and drops those that no longer exist."""
    old = read_if_any(docs)
    data.save(docs, DATA, Record, [record for row in names_in(ALL) for record in
                                   (new if row in new.rows else old).of_rows([row])])
    records = read(docs)
    documents.write(docs, parts(records))
    draw(docs, records)


def first_peer(records: Records, ours: Record) -> Record | None:
    peers = [side for side in records.sides(ours.row) if side != OURS]
    return records.get(ours.row, peers[0], ours.measure) if peers else None


def cells(records: Records, ours: Record, with_range: bool = False) -> list[str]:
    peer = first_peer(records, ours)
    text = str(ours) if with_range else figure(ours.median)
    return [f"`{ours.row}`", ours.measure, ours.target,
            f"**{text}**" if ours.verdict == "missed" else text,
            f"{figure(peer.median)} ({peer.side})" if peer else ""]


def claim_lines(section: Section, records: Records) -> list[list[str]]:
    own = records.of_rows(section.names())
    if not own:
        return []
    shown = [records.get(row, OURS, measure) for row, measure in section.shown
             if records.has(row, OURS, measure)]
    first, *rest = shown or [next((record for record in own if record.target), own[0])]
    met, judged = tally(own)
    count = f"{met}/{judged}" if judged else ""
    lines = [[section.claim or section.title, f"**{count}**" if met < judged else count,
              *cells(records, first)]]
    return lines + [["", "", *cells(records, record)] for record in rest]


def plotted(sections: Sequence[Section], records: Records) -> dict[str, Section]:
    return {f"scorecard-{section.rows[0].name}.png": section for section in sections
            if section.plotted and records.of_rows(section.names())}


def short_page(sections: Sequence[Section], records: Records) -> str:
    own = records.of_rows(names_in(sections))
    if not own:
        return "No row has been measured."
    met, judged = tally(own)
    blocks = [f"{met} of {judged} rows meet their targets. {documents.data_link(DATA)} has every "
              f"figure. {provenance(own)}"]
    if absent := [f"`{row}`" for row in names_in(sections) if row not in records.rows]:
        blocks.append(f"Not measured: {', '.join(absent)}.")
    blocks.append(tables.table(["The claim", "Rows met", *HEADER], (
        line for section in sections for line in claim_lines(section, records)), pad=False))
    if missed := [record for record in own if record.verdict == "missed"]:
        blocks += ["### Every miss",
                   tables.table(HEADER, (cells(records, r, True) for r in missed), pad=False)]
    if pictures := plotted(sections, records):
        blocks += ["### Row by row", *(documents.picture(name, section.title)
                                       for name, section in pictures.items())]
    return documents.page(*blocks)


def at_a_glance(records: Records) -> str:
    lines = []
    for glance in GLANCES:
        if compared := glance.compare(records):
            verdict, ours, peer, best = compared
            lines.append([f"**{verdict}**", glance.case, glance.goal, figure(ours),
                          f"{figure(best)} ({peer})", f"`{glance.row}`"])
    lines.sort(key=lambda line: ("win", "tie", "lose").index(line[0].strip("*")))
    return documents.page(
        tables.table(["", "What is ours: the case", "Measure", "Ours", "Best of Linux", "Row"],
                     lines, pad=False), summary(records.of_rows(names_in(SECTIONS))))


def parts(records: Records) -> list[Part]:
    return [*(Part(page, "scorecard", short_page(sections, records))
              for page, sections in PAGES.items()),
            Part("bench.md", "glance", at_a_glance(records))]


def draw(docs: Path, records: Records) -> None:
    for name, section in plotted(ALL, records).items():
        rows = [row for row in section.names() if row in records.rows]
        with plots.canvas(documents.plot_folder(docs) / name, 1, len(section.plotted),
                          height=1 + 0.3 * len(rows), sharey=True) as grid:
            for ax, measure in zip(grid[0], section.plotted):
                ours = [records.get(row, OURS, measure) if records.has(row, OURS, measure) else None
                        for row in rows]
                plots.beside_peers(ax, ours, [r and first_peer(records, r) for r in ours])
                ax.set_title(measure)
            grid[0, 0].set_yticks(range(len(rows)), rows)
            grid[0, 0].figure.suptitle(section.title)
