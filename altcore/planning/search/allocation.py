"""Whole units from shares."""

import numpy as np
from numpy.typing import ArrayLike

from altcore.arrays import Floats, Ints


def allocate(weights: Floats, total: ArrayLike, least: ArrayLike, most: ArrayLike) -> Ints:
    """Give each level `least`, then share the rest of `total` by each row's weights, to no level more than `most`."""
    shares = np.broadcast_to(least, weights.shape).astype(float)
    for _ in range(weights.shape[1]):
        spare = np.asarray(total) - shares.sum(axis=1)
        if spare.max() < 1e-9:
            break
        open_weights = (weights + 1e-12) * (shares < most)
        parts = open_weights / np.maximum(open_weights.sum(axis=1, keepdims=True), 1e-300)
        shares = np.minimum(shares + spare[:, None] * parts, most)
    # Rounding the running sum keeps the total and both bounds; binary fractions make that sum exact.
    running = np.floor(np.cumsum(np.round(shares * 2**20) / 2**20, axis=1) + 0.5)
    return np.diff(running, axis=1, prepend=0).astype(np.int64)


def apportion(shares: Floats, total: int) -> Ints:
    """Each row's shares of `total`, as nearly as whole numbers of at least one allow."""
    wanted = shares / shares.sum(axis=1, keepdims=True) * total
    return allocate(np.maximum(wanted - 1, 0), total, 1, total)
