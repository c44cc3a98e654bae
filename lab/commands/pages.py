# SPDX-License-Identifier: GPL-2.0
"""Write the pages under docs/ again from docs/data, with no run."""
import argparse

from commands import publishing
from show import data, documents, results, scorecard_pages, survey_pages


def add_options(parser: argparse.ArgumentParser) -> None:
    publishing.add_docs_option(parser)


def main(args: argparse.Namespace) -> int:
    """All is read before anything is written."""
    records = scorecard_pages.read(args.docs)
    parts = scorecard_pages.parts(records)
    parts += [results.part(args.docs, name) for name in results.EXPERIMENTS]
    for half in survey_pages.SENDERS, survey_pages.QUEUE, survey_pages.WINDOWS, survey_pages.LINE:
        if data.path_of(args.docs, half.totals).exists():
            parts += survey_pages.parts(args.docs, half)
    documents.write(args.docs, parts)
    scorecard_pages.draw(args.docs, records)
    return 0
