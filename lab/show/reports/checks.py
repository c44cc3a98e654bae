# SPDX-License-Identifier: GPL-2.0
"""Holds the lab's checks against their known answers."""
from pathlib import Path

from describe.experiments import checks
from describe.scenario import LabError
from judge.outcome import Outcomes, figure
from show import documents, plots, tables

TITLE = "Checks of the lab"
SCENARIOS = checks.SCENARIOS


def report(measured: Outcomes, folder: Path) -> str:
    rows = []
    for check in checks.CHECKS:
        spread = measured[check.scenario].spread(check.measure)
        if any(abs(value - check.expected) > check.tolerance for value in spread.values):
            raise LabError(f"the lab fails its check '{check.what}': {spread}, "
                           f"not {check.expected:g} ± {check.tolerance:g}")
        rows.append([check.what, figure(check.expected), spread])
    plot = folder / "checks.png"
    with plots.canvas(plot, 1, 3, height=2.4) as grid:
        for label, scenario in ("half", checks.HALF), ("twice", checks.DOUBLE):
            plots.link_trace(grid[0], measured[scenario].results[0], f"UDP at {label} the rate")
        for ax, label in zip(grid[0], plots.LINK_LABELS):
            ax.set(xlabel="Time (s)", ylabel=label)
        plots.legend(grid[0, 0])
    return documents.page(
        "Cases whose answer follows from arithmetic. `make test` runs them with one seed.",
        tables.table(["Case", "Known", "Measured"], rows),
        documents.picture(plot, "UDP at half and at twice the link's rate"))
