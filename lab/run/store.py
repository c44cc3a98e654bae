# SPDX-License-Identifier: GPL-2.0
"""Stored results: a JSON file for each run, named for its settings and for the code that ran."""
import dataclasses
import json
import os
import time
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from describe.scenario import LabError, Scenario
from run import sources, topology

FORMAT = 1


def changed_settings(value: Any) -> Any:
    """Leaves defaults out, so that a new setting does not rename every result."""
    if dataclasses.is_dataclass(value):
        return {field.name: changed_settings(getattr(value, field.name))
                for field in dataclasses.fields(value)
                if getattr(value, field.name) != field.default}
    if isinstance(value, tuple):
        return [changed_settings(item) for item in value]
    return float(value) if isinstance(value, int) else value


@dataclass(frozen=True)
class Run:
    scenario: Scenario
    seed: int


@dataclass(frozen=True)
class Result:
    path: Path
    scenario: Scenario
    kernel: str
    commit: str
    report: dict[str, Any]  # flowgen's


class Store:
    def __init__(self, folder: Path, series: str, release: str, accept: list[str],
                 committed: bool = False) -> None:
        """A result stands even if the parts in `accept` have changed since it was made."""
        self.folder = folder
        self.series = series
        self.release = release
        self.accept = accept
        self.committed = committed  # whether only runs of a clean commit stand
        self.commit = sources.commit()

    def name(self, run: Run) -> str:
        settings = json.dumps([self.series, changed_settings(run.scenario)], sort_keys=True)
        return f"{sources.digest(settings)}-{run.seed}"

    def code(self, run: Run) -> dict[str, str]:
        code = {"kernel": self.release,
                "topology": sources.digest(topology.script(run.scenario, run.seed))}
        for part in sources.programs_of(run.scenario) + sources.modules_of(run.scenario):
            if fingerprint := sources.fingerprint(part):
                code[part] = fingerprint
        return code

    def path(self, run: Run) -> Path:
        return self.folder / f"{self.name(run)}-{sources.digest(json.dumps(self.code(run)))}.json"

    def stands(self, run: Run, stored: dict[str, Any]) -> bool:
        if self.committed and "dirty" in stored["commit"]:
            return False
        return "all" in self.accept or all(
            part in self.accept or stored["code"].get(part) == fingerprint
            for part, fingerprint in self.code(run).items())

    def standing(self, run: Run, paths: Iterable[Path]) -> list[tuple[Path, dict[str, Any]]]:
        return [(path, stored) for path in paths
                if (stored := read(path)) and self.stands(run, stored)]

    def find(self, run: Run) -> Result | None:
        """Today's code first; else the newest that stands, committed code before edited."""
        found = self.standing(run, [self.path(run)])
        if self.accept and not found:
            found = self.standing(run, self.folder.glob(f"{self.name(run)}-*.json"))
        if not found:
            return None
        path, stored = max(found, key=lambda f: ("dirty" not in f[1]["commit"], f[1]["date"]))
        # Older reports count only the flows that had a failure.
        report = {"failed_connections": stored["report"]["failed"], **stored["report"]}
        return Result(path, run.scenario, stored["kernel"], stored["commit"], report)

    def save(self, run: Run, report: dict[str, Any]) -> None:
        stored = {
            "format": FORMAT, "kernel": self.release, "commit": self.commit,
            "date": time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime()), "code": self.code(run),
            "seed": run.seed, "settings": dataclasses.asdict(run.scenario), "report": report,
        }
        path = self.path(run)
        partial = path.with_suffix(f".{os.getpid()}")
        try:
            partial.write_text(json.dumps(stored, separators=(",", ":")) + "\n")
            partial.replace(path)
        except OSError as error:
            raise LabError(f"cannot store a result: {error}") from error


def read(path: Path) -> dict[str, Any] | None:
    """A file that is missing, damaged or of another format only means a run to do again."""
    try:
        stored = json.loads(path.read_text())
    except (OSError, ValueError):
        return None
    return stored if isinstance(stored, dict) and stored.get("format") == FORMAT else None
