"""Compiled maximum-likelihood refits of simulated tests.

A unit's standardised log life is w = error + shift, where the shift is how far its level's truth lies off the fitted
relation. The fit maximises the likelihood of z = gamma × w − eta, with eta = basis · a, which is concave in (a, gamma).

| File | Job |
|---|---|
| `extreme_value`, `normal`, `logistic` | One error law each |
| `read_points`, `stopping` | One way of watching each, besides exact times |
| `level` | What those five share |
| `likelihood`, `newton`, `refit` | From levels to a fit, and from a fit to what is reported |
| `sampling` | Drawing errors |
| `lanes`, `elementary`, `cache` | Arithmetic on many tests at once, and keeping the compiled code |
"""

from altcore.simulation.kernels.lanes import LANES

__all__ = ["LANES"]
