"""Run sheets, filled in as a lab would."""

from dataclasses import replace

import numpy as np

from altcore.inference.rehearsal import simulated_results
from altcore.reporting.formats.csv_file import render_csv
from altcore.reporting.sections.run_sheet import run_sheet


def filled_sheet(study, plan, share=1.0, seed=2):
    """The sheet's bytes and its data. Before the end, a timed unit that is still running has no entry."""
    data, sheet = simulated_results(study, plan, np.random.default_rng(seed), share), run_sheet(study, plan)
    waiting, rows = list(range(data.units)), []
    for cells in map(list, sheet.rows):
        point = [cell.number for cell in cells[2 : 2 + len(study.factors)]]
        unit = next(unit for unit in waiting if np.allclose(data.points[unit], point))
        waiting.remove(unit)
        lower, upper = data.lower[unit], data.upper[unit]
        for place, title in enumerate(sheet.columns):
            if title.startswith("Readout at") and cells[place] == "":
                time = float(title.split()[2])
                cells[place] = "P" if time <= lower else "F" if time == upper else ""
            elif title.startswith("Time") and (lower == upper or share == 1):
                cells[place : place + 2] = repr(float(lower)), "F" if lower == upper else "S"
        rows.append(cells)
    return render_csv(replace(sheet, rows=rows)), data
