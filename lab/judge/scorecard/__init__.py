# SPDX-License-Identifier: GPL-2.0
"""The benchmark's rows: each a scenario, its targets, and its peers among Linux's own."""
from judge.scorecard import basics, cost, fair, real, senders, shaper

SECTIONS = (*basics.SECTIONS, *fair.SECTIONS, *real.SECTIONS, *senders.SECTIONS, *cost.SECTIONS,
            *shaper.SECTIONS)
