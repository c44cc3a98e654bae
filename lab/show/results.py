# SPDX-License-Identifier: GPL-2.0
"""The experiments' data files, and the parts of results.md that are written from them."""
from pathlib import Path

from describe.scenario import LabError
from judge.claims import Findings, Ruling
from judge.records import Record, Records, provenance
from show import data, documents, tables
from show.reports import atm, checks, dualpi2, ecnab, headline, lildh, peers, red, scale, subtcp

PAGE = "results.md"
# Each has TITLE, SCENARIOS, and findings(), which also draws its plots. A paper's has METHOD and
# PLOTS, which stand around its claims; any other has report(), which makes text of its records.
PAPERS = {"red": red, "subtcp": subtcp, "ecnab": ecnab, "lildh": lildh, "atm": atm}
EXPERIMENTS = {"headline": headline, "peers": peers, "dualpi2": dualpi2, "scale": scale, **PAPERS,
               "checks": checks}


def report(docs: Path, name: str, records: Records) -> list[str]:
    if paper := PAPERS.get(name):
        return [paper.METHOD, tables.claim_table(data.read(docs, f"{name}-claims", Ruling)),
                *(documents.picture(*plot) for plot in paper.PLOTS.items())]
    try:
        return list(EXPERIMENTS[name].report(records))
    except LabError as error:
        raise LabError(f"{data.path_of(docs, name)}: {error}") from error


def part(docs: Path, name: str) -> documents.Part:
    records = Records(data.read(docs, name, Record))
    return documents.Part(PAGE, name, documents.page(
        f"## {EXPERIMENTS[name].TITLE}", *report(docs, name, records),
        f"{documents.data_link(name)}: {provenance(records.all)}"))


def update(docs: Path, name: str, found: Findings) -> None:
    data.save(docs, name, Record, found.records)
    if found.claims:
        data.save(docs, f"{name}-claims", Ruling, (claim.ruling() for claim in found.claims))
    documents.write(docs, [part(docs, name)])
