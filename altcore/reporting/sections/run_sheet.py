"""The sheet that the lab fills in, and that then loads as pilot data."""

import numpy as np

from altcore.reporting.cells import figure
from altcore.reporting.content import Cell, Table
from altcore.reporting.sections.plan_words import duration_words
from altcore.simulation.streams import Stream, generator
from altcore.study.plan import Plan
from altcore.study.study import Study
from altcore.words import titled


def run_sheet(study: Study, plan: Plan) -> Table:
    """Units are assigned to stresses and run in random order, so that drift in either is not taken for stress."""
    rng = generator(study.seed, Stream.RUN_ORDER)
    stresses, units = rng.permutation(np.repeat(plan.stresses, plan.units)), rng.permutation(plan.total_units) + 1
    rows: list[list[Cell]] = [
        [order, f"U{unit:0{len(str(plan.total_units))}}", figure(stress, 12), "", ""]
        for order, (unit, stress) in enumerate(zip(units.tolist(), stresses.tolist(), strict=True), start=1)
    ]
    columns = ["Run order", "Unit", titled("Stress", study.stress_unit), titled("Time", study.time_unit)]
    note = (
        f"Stop at {duration_words(study, plan.duration)}. Enter each unit's time of failure and F, or the time at "
        "which it was stopped and S. The filled sheet loads as pilot data."
    )
    return Table("Run sheet", [*columns, "Status (F = failed, S = survived)"], rows, note)
