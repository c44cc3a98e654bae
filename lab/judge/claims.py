# SPDX-License-Identifier: GPL-2.0
"""A paper's claim beside our measurement. The verdict is worked out from the results."""
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from judge.records import Record


@dataclass(frozen=True)
class Ruling:
    """A claim as docs/data keeps it."""
    claim: str
    measured: str
    verdict: Literal["Reproduced", "Partly", "Not reproduced"]
    cause: str

    def key(self) -> tuple[str, ...]:
        return (self.claim,)


@dataclass(frozen=True)
class Claim:
    says: str
    measured: str
    holds: Sequence[bool]  # for each part of the claim, or each case in which it was tried
    cause: str = ""  # shown unless it is reproduced

    def ruling(self) -> Ruling:
        if all(self.holds):
            return Ruling(self.says, self.measured, "Reproduced", "")
        return Ruling(self.says, self.measured, "Partly" if any(self.holds) else "Not reproduced",
                      self.cause)


@dataclass(frozen=True)
class Findings:
    """What an experiment found."""
    records: Sequence[Record]
    claims: Sequence[Claim] = ()
