# SPDX-License-Identifier: GPL-2.0
"""Making a run: in a VM, or from the store."""
