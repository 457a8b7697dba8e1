"""The fitted location of life in use, or at a probe, for any kind whose first parameters move the life-stress curve."""

from altcore.simulation.general.kind import Test
from altcore.simulation.kernels.elementary import exponentials, log
from altcore.simulation.kernels.lanes import Lanes, Rows, compiled, double
from altcore.simulation.kernels.refit import Plans, true_value


@compiled
def fitted_location(
    plans: Plans, test: Test, first: int, theta: Rows, scale: Lanes, mean: Rows, assumed: bool
) -> tuple[Lanes, Lanes]:
    """Each condition's is its baseline + basis · theta × scale, and `first` is the point at which they begin.

    Also gives basis · theta, which like the `mean` of the basis is weighted by the damage.
    """
    terms = plans.basis.shape[2]
    start = total = weighted = double(0.0)
    for row in range(len(plans.log_shares)):
        point, eta = first + row, along(plans, test, first + row, theta)
        own = true_value(plans.true_terms, test.plan, point, test.truth) + eta * scale - plans.log_shares[row]
        if not assumed:
            own -= true_value(plans.missed, test.plan, point, test.truth)
        start, damage = (own, double(1.0)) if row == 0 else (start, exponentials(start - own)[0])
        total, weighted = total + damage, weighted + damage * eta
        for term in range(terms):
            mean[term] = damage * plans.basis[test.plan, point, term] + (mean[term] if row else double(0.0))
    for term in range(terms):
        mean[term] = mean[term] / total
    return start - log(total), weighted / total


@compiled
def along(plans: Plans, test: Test, point: int, theta: Rows) -> Lanes:
    """basis · theta."""
    eta = double(0.0)
    for term in range(plans.basis.shape[2]):
        eta += plans.basis[test.plan, point, term] * theta[term]
    return eta
