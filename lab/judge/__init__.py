# SPDX-License-Identifier: GPL-2.0
"""Judging runs: measures, targets and claims."""
