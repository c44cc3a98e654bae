# SPDX-License-Identifier: GPL-2.0
"""The parts of a page under docs/ that the lab writes."""
import csv
import re
import textwrap
from collections.abc import Iterable, Sequence
from pathlib import Path

from describe.scenario import LabError
from run import sources

DOCS = sources.ROOT / "docs"


def replace_part(page: Path, name: str, text: str) -> None:
    """Replaces what stands between the part's two markers, or adds the part at the end."""
    begin, end = f"<!-- written by the lab: {name} -->\n", f"<!-- end of {name} -->\n"
    try:
        old = page.read_text(encoding="utf-8") if page.exists() else ""
        if begin not in old or end not in old:
            old += "\n" * bool(old) + begin + end
        before, after = old.split(begin)[0], old.split(end, 1)[1]
        page.write_text(f"{before}{begin}{text}\n{end}{after}", encoding="utf-8")
    except OSError as error:
        raise LabError(f"cannot write the results: {error}") from error


def save_csv(path: Path, header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    try:
        with path.open("w", encoding="utf-8", newline="") as file:
            csv.writer(file, lineterminator="\n").writerows([header, *rows])
    except OSError as error:
        raise LabError(f"cannot write the results: {error}") from error


def wrap(text: str) -> str:
    """A number stays on one line with its unit."""
    tied = re.sub(r"(?<=\d) (?=(%|s|ms|kB|[kM]bit/s)\W)", "\0", text)
    return textwrap.fill(tied, 100, break_on_hyphens=False).replace("\0", " ")


def page(*blocks: str) -> str:
    """Prose is wrapped; tables, pictures and what is already several lines stay as they are."""
    return "\n\n".join(block if block[0] in "|!#" or "\n" in block
                       else wrap(block) for block in blocks)


def picture(path: Path, description: str) -> str:
    return f"![{description}](plots/{path.name})"
