# SPDX-License-Identifier: GPL-2.0
"""A paper's claim beside our measurement. The verdict is worked out from the results."""
from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Claim:
    says: str
    measured: str
    holds: Sequence[bool]  # for each part of the claim, or each case in which it was tried
    cause: str = ""  # shown unless it is reproduced

    def verdict(self) -> str:
        if all(self.holds):
            return "**Reproduced.**"
        return f"**{'Partly' if any(self.holds) else 'Not reproduced'}.** {self.cause}".strip()
