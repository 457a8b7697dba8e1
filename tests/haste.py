"""Short searches, for tests of what is done with a plan. Tests against the best known plans search in full.

Every stage still runs. As a program, this is `altplan` in the same haste.
"""

import sys
from contextlib import contextmanager
from dataclasses import replace
from unittest import mock

from altcore.cli.entry import start


@contextmanager
def haste(reported=8_000):
    """`reported` is the number of tests behind a plan's figures."""
    from altcore.planning.search.effort import effort_for
    from altcore.saved_work import choices, decision

    def slight(space, quick):
        full = effort_for(space, quick)
        if full.patience == full.generations:
            return full
        sizes = {"replicates": 512, "first_replicates": 512, "race_replicates": 2048, "least_expected_gain": 1e-3}
        return replace(full, most_members=16, generations=2, patience=1, finalists=4, leaps=full.leaps // 8, **sizes)

    with (
        mock.patch("altcore.planning.search.policy.effort_for", slight),
        mock.patch("altcore.planning.search.effort._REPORTED", reported),
        mock.patch("altcore.simulation.risk.chance._TRUTHS", reported // 5),
    ):
        try:
            yield
        finally:
            choices._rated.cache_clear()
            decision._scored.cache_clear()


if __name__ == "__main__":
    with haste():
        sys.exit(start())
