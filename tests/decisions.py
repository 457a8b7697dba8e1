"""Studies and pilots that the tests of the decision share."""

import json
from dataclasses import replace

from altcore import Monitor
from altcore.saved_work.choices import completed
from altcore.saved_work.document import Document
from altcore.saved_work.draft import Draft
from altcore.saved_work.pilot_file import PilotFile
from altcore.saved_work.study_file import load_project
from benchmarks.common import REFERENCE
from tests.haste import haste
from tests.shared import once_a_run
from tests.studies import motor_project


def with_alternatives():
    return replace(motor_project(), results=_completed_results())


@once_a_run
@haste()
def _completed_results():
    return completed(motor_project(), Monitor()).results


def fault(name, **changes):
    values = json.loads((REFERENCE / "faults" / f"{name}.json").read_text()) | changes
    return load_project(json.dumps(values).encode()).study


def bent_pilot():
    """As a study with it. Life falls tenfold for each step but the first, where it falls a thousandfold."""
    lives = {5: 1e6, 7: 1e3, 10: 1e2, 15: 10}
    rows = [f"{volts},{life * share:g}" for volts, life in lives.items() for share in (0.6, 0.8, 0.9, 1, 1.1, 1.3)]
    pilot = PilotFile.of("film.csv", "\n".join(["Voltage (V),Hours", *rows]).encode())
    entries = {"form": "weibull power", "target.design_stress": 4, "constraints.most_levels": 3}
    return Draft(Document(entries=entries, pilot=pilot)).study(), pilot
