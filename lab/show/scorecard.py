# SPDX-License-Identifier: GPL-2.0
"""The scorecard in full, for the terminal."""
from collections.abc import Iterable, Sequence

from judge.records import Record, Records, provenance
from judge.targets import OURS, Section
from show import tables


def names_in(sections: Iterable[Section]) -> list[str]:
    return [name for section in sections for name in section.names()]


def rows_with(verdicts: Sequence[str], records: Iterable[Record]) -> list[str]:
    return list(dict.fromkeys(record.row for record in records if record.verdict in verdicts))


def tally(records: Sequence[Record]) -> tuple[int, int]:
    """How many rows meet all their targets, and how many have any."""
    judged = len(rows_with(["met", "missed"], records))
    return judged - len(rows_with(["missed"], records)), judged


def section_table(section: Section, records: Records) -> str:
    measures = list(dict.fromkeys(record.measure for record in records.of_rows(section.names())))
    lines: list[list[str]] = []
    shown = [""] * len(measures)
    for row in section.names():
        sides = {side: [found.get(measure) for measure in measures]
                 for side, found in records.rows[row].items()}
        ours = sides.pop(OURS)
        bounds = [record.target if record else "" for record in ours]
        if bounds != shown:
            shown = bounds
            lines.append(["*target*", *(bounds if any(bounds) else ["none"] + bounds[1:]), ""])
        missed = ", ".join(r.measure for r in ours if r and r.verdict == "missed")
        verdict = f"MISSED: {missed}" if missed else "met" if any(bounds) else ""
        lines.append([f"**{row}**", *(str(record or "") for record in ours), verdict])
        lines += [[f"· {side}", *(str(record or "") for record in found), ""]
                  for side, found in sides.items()]
    header = ["Row, and its peers", *measures, "Verdict"]
    return f"### {section.title}\n\n{tables.table(header, lines)}"


def summary(records: Sequence[Record]) -> str:
    (met, judged), missed = tally(records), rows_with(["missed"], records)
    return (f"{met} of {judged} rows meet their targets."
            + (f" Missed: {', '.join(missed)}." if missed else ""))


def whole(sections: Sequence[Section], records: Records) -> str:
    own = records.of_rows(names_in(sections))
    return "\n\n".join([section_table(section, records) for section in sections]
                       + [provenance(own), summary(own)])
