# SPDX-License-Identifier: GPL-2.0
"""ared-lab's subcommands, and their options."""
