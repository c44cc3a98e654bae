# SPDX-License-Identifier: GPL-2.0
"""The files in docs/data: a line of CSV for each instance of a dataclass."""
import csv
import dataclasses
import io
import math
import typing
from collections.abc import Iterable
from pathlib import Path
from typing import Any, ClassVar, Protocol, TypeVar

from describe.scenario import LabError
from show import documents


class Entry(Protocol):
    __dataclass_fields__: ClassVar[dict[str, Any]]

    def key(self) -> tuple[str, ...]:
        """No two in a file have the same."""


E = TypeVar("E", bound=Entry)


def path_of(docs: Path, name: str) -> Path:
    return docs / "data" / f"{name}.csv"


def parse(field: str, kind: Any, text: str) -> Any:
    if typing.get_origin(kind) is typing.Literal:
        if text not in typing.get_args(kind):
            raise ValueError(f"{field} is '{text}', not one of {typing.get_args(kind)}")
        return text
    if kind is str:
        return text
    if not text and kind == float | None:
        return None
    try:
        if not math.isnan(value := int(text) if kind is int else float(text)):
            return value
    except ValueError:
        pass
    raise ValueError(f"{field} is '{text}', not a {'whole ' * (kind is int)}number")


def entries(lines: Iterable[list[str]], kind: type[E]) -> list[E]:
    hints = typing.get_type_hints(kind)
    fields = [field.name for field in dataclasses.fields(kind)]
    lines = filter(any, lines)
    if next(lines, None) != fields:
        raise ValueError(f"the header is not {','.join(fields)}")
    found: dict[tuple[str, ...], E] = {}
    for line in lines:
        if len(line) != len(fields):
            raise ValueError(f"{len(line)} fields, not {len(fields)}")
        entry = kind(*(parse(field, hints[field], text) for field, text in zip(fields, line)))
        if found.setdefault(entry.key(), entry) is not entry:
            raise ValueError(f"a second record for {', '.join(entry.key())}")
    if not found:
        raise ValueError("no record follows the header")
    return list(found.values())


def read(docs: Path, name: str, kind: type[E]) -> list[E]:
    path = path_of(docs, name)
    try:
        text = path.read_text(encoding="utf-8-sig")
    except OSError as error:
        raise LabError(f"cannot read {path}: {error.strerror}") from error
    except UnicodeDecodeError as error:
        raise LabError(f"{path} is not UTF-8, at byte {error.start}") from error
    reader = csv.reader(io.StringIO(text), strict=True)
    try:
        return entries(reader, kind)
    except (ValueError, csv.Error) as error:
        raise LabError(f"{path}, line {max(1, reader.line_num)}: {error}") from error


def cell(value: object) -> object:
    return f"{value:.8g}" if isinstance(value, float) else value


def save(docs: Path, name: str, kind: type[E], found: Iterable[E]) -> None:
    fields = [field.name for field in dataclasses.fields(kind)]
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(
        [fields, *([cell(getattr(entry, field)) for field in fields] for entry in found)])
    documents.save(path_of(docs, name), text.getvalue())
