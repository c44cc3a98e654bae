# SPDX-License-Identifier: GPL-2.0
"""Holds the lab's checks against their known answers."""
from dataclasses import replace
from pathlib import Path

from describe.experiments import checks
from describe.scenario import LabError
from judge import records
from judge.claims import Findings
from judge.outcome import Outcomes
from show import documents, plots

TITLE = "Checks of the lab"
SCENARIOS = checks.SCENARIOS
PLOT = "checks.png"


def findings(measured: Outcomes, folder: Path) -> Findings:
    found, case = [], ""
    for check in checks.CHECKS:
        outcome, known = measured[check.scenario], f"{check.expected:g} ± {check.tolerance:g}"
        spread = outcome.spread(check.measure)
        if any(abs(value - check.expected) > check.tolerance for value in spread.values):
            raise LabError(f"the lab fails its check '{check.what}': {spread}, not {known}")
        if not check.what.startswith("and "):
            case = check.what.partition(": ")[0]
        measure = check.what.removeprefix(f"{case}: ").removeprefix("and ")
        found.append(replace(records.record(case, "the lab", measure, outcome, check.measure),
                             target=known, verdict="met"))
    with plots.canvas(folder / PLOT, 1, 3, height=2.4) as grid:
        for label, scenario in ("half", checks.HALF), ("twice", checks.DOUBLE):
            plots.link_trace(grid[0], measured[scenario].results[0], f"UDP at {label} the rate")
        for ax, label in zip(grid[0], plots.LINK_LABELS):
            ax.set(xlabel="Time (s)", ylabel=label)
        plots.legend(grid[0, 0])
    return Findings(found)


def report(found: records.Records) -> list[str]:
    met = sum(record.verdict == "met" for record in found.all)
    return [f"Figures that follow from arithmetic: {met} of the {len(found.all)} recorded are the "
            "known ones. `make test` runs the checks with one seed.",
            documents.picture(PLOT, "UDP at half and at twice the link's rate")]
