# SPDX-License-Identifier: GPL-2.0
"""The parts of a page under docs/ that the lab writes."""
import os
import re
import textwrap
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from describe.scenario import LabError
from run import sources

DOCS = sources.ROOT / "docs"


@dataclass(frozen=True)
class Part:
    """What stands between two markers of a page."""
    page: str
    name: str
    text: str


def save(path: Path, text: str) -> None:
    """The file is never left half written."""
    partial = path.with_suffix(f".{os.getpid()}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        partial.write_text(text, encoding="utf-8")
        partial.replace(path)
    except OSError as error:
        raise LabError(f"cannot write the results: {error}") from error


def write(docs: Path, parts: Iterable[Part]) -> None:
    """A part whose markers are not there is added at the end."""
    for part in parts:
        path = docs / part.page
        begin, end = f"<!-- written by the lab: {part.name} -->\n", f"<!-- end of {part.name} -->\n"
        try:
            old = path.read_text(encoding="utf-8") if path.exists() else ""
        except (OSError, UnicodeDecodeError) as error:
            raise LabError(f"cannot read {path}: {error}") from error
        if begin not in old or end not in old:
            old += "\n" * bool(old) + begin + end
        save(path, f"{old.split(begin)[0]}{begin}{part.text}\n{end}{old.split(end, 1)[1]}")


def plot_folder(docs: Path) -> Path:
    try:
        (docs / "plots").mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise LabError(f"cannot write the results: {error}") from error
    return docs / "plots"


def wrap(text: str) -> str:
    """A number stays on one line with its unit."""
    tied = re.sub(r"(?<=\d) (?=(%|s|ms|kB|[kM]bit/s)\W)", "\0", text)
    return textwrap.fill(tied, 100, break_on_hyphens=False).replace("\0", " ")


def page(*blocks: str) -> str:
    """Prose is wrapped; tables, pictures and what is already several lines stay as they are."""
    return "\n\n".join(block if block[0] in "|!#" or "\n" in block
                       else wrap(block) for block in blocks)


def picture(name: str, description: str) -> str:
    return f"![{description}](plots/{name})"


def data_link(name: str) -> str:
    return f"[{name}.csv](data/{name}.csv)"
