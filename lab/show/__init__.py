# SPDX-License-Identifier: GPL-2.0
"""Showing runs: tables, plots and the pages under docs/."""
