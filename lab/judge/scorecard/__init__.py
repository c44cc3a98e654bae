# SPDX-License-Identifier: GPL-2.0
"""The benchmark's rows: each a scenario, its targets, and its peers among Linux's own."""
from judge.scorecard import (basics, cost, crowd, fair, home, line, line_cost, real, rwnd,
                             senders, shaper, shared)

SECTIONS = (*basics.SECTIONS, *fair.SECTIONS, *home.SECTIONS, *rwnd.SECTIONS, *real.SECTIONS,
            *crowd.SECTIONS, *senders.SECTIONS, *cost.SECTIONS, *shaper.SECTIONS, *shared.SECTIONS)
# These depend on the service too, and have a page of their own.
LINE_SECTIONS = (*line.SECTIONS, *line_cost.SECTIONS)
