# SPDX-License-Identifier: GPL-2.0
"""The project's own pages take only figures that a commit can reproduce."""
import argparse
import os
from pathlib import Path

from describe.scenario import LabError
from run import sources
from run.session import Session
from show import documents

CODE = (*sources.PRODUCT, "lab")


def add_docs_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--docs", type=Path, default=documents.DOCS, metavar="DIR",
                        help="where the pages, data/ and plots/ are (docs)")


def session(args: argparse.Namespace, writes: bool) -> Session:
    if not writes or args.docs.resolve() != documents.DOCS.resolve():
        return Session(args)
    if changed := sources.git("status", "--porcelain", *CODE):
        raise LabError(f"docs/ is not written from a dirty commit: {changed.split()[1]} has "
                       "changed. Commit first, or write elsewhere with --docs")
    if os.environ.get("ARED_SETUP"):
        raise LabError("docs/ is not written with $ARED_SETUP, whose commit is unknown")
    return Session(args, committed=True)
