import threading
import warnings

import pytest

from altcore.pilot.quiet import quiet_lifelines


def test_quiet_holds_for_one_thread_and_ends_with_it():
    """The threads overlap in the order in which catch_warnings would leave every warning silenced."""
    entered, leave = threading.Event(), threading.Event()

    def fit():
        with quiet_lifelines():
            from lifelines import fitters

            with fitters.warnings.catch_warnings():
                fitters.warnings.simplefilter("ignore")
                entered.set()
                leave.wait()
                warnings.warn("quiet", RuntimeWarning, stacklevel=1)

    other = threading.Thread(target=fit)
    with pytest.warns(RuntimeWarning) as heard:
        other.start()
        entered.wait()
        warnings.warn("meanwhile", RuntimeWarning, stacklevel=1)
        with quiet_lifelines():
            leave.set()
            other.join()
        warnings.warn("afterwards", RuntimeWarning, stacklevel=1)
    assert [str(one.message) for one in heard if one.category is RuntimeWarning] == ["meanwhile", "afterwards"]
