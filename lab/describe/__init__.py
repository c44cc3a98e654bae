# SPDX-License-Identifier: GPL-2.0
"""Describing a run: scenarios, the standard links, and the experiments."""
