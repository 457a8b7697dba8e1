import threading

from altcore.simulation.threads import for_each, resting


def test_every_item_is_done_once_but_none_is_begun_while_the_caller_rests(monkeypatch):
    monkeypatch.setenv("ALTPLAN_THREADS", "2")
    caller, begun, during = threading.current_thread(), [], []
    helping, rests = threading.Event(), threading.Event()

    def task(item):
        begun.append(item)
        if threading.current_thread() is not caller:
            helping.set()
            rests.wait()
        elif not during:
            helping.wait()
            with resting():
                rests.set()
                threading.Event().wait(0.1)
                during.extend(begun)

    for_each(task, range(20))
    assert (sorted(during), sorted(begun)) == ([0, 1], list(range(20)))
