"""Independent random streams, so that no reported figure comes from draws that chose the plan."""

from enum import IntEnum

import numpy as np


class Stream(IntEnum):
    REPORT = 0
    SEARCH = 1
    MOVES = 2
    RISK = 3
    RUN_ORDER = 4
    CALIBRATION = 5
    RESULTS = 6
    STABILITY = 7


def generator(seed: int, stream: Stream, part: int = 0) -> np.random.Generator:
    return np.random.Generator(np.random.SFC64(np.random.SeedSequence(seed, spawn_key=(stream, part))))
