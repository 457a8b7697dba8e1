"""A user's steps, on a workspace and on its pages without a browser."""

from streamlit.testing.v1 import AppTest

from altcore.pilot.examples import EXAMPLES
from altcore.saved_work.decision import choose
from altcore.saved_work.draft import Draft
from altcore.saved_work.edits import followed_up, of_example
from altcore.saved_work.project import Project
from benchmarks.common import ROOT
from pages.ui.frame import PAGES


def edited(document, *edits):
    """Each is a function, or entries."""
    for edit in edits:
        document = followed_up(document, edit(document) if callable(edit) else document.enter(edit))[0]
    return document


def example(name="motors", *edits):
    return edited(of_example(EXAMPLES[name]), {}, *edits)


def project_of(document):
    return Project.of(Draft(document))


def with_chosen(project, plan, name):
    return project_of(choose(project.document, plan, name))


def fill(work, source):
    work.change("filling", lambda _: source.document if isinstance(source, Project) else source)


def enter(work, entries):
    return work.change("typing", lambda document: document.enter(entries))


def visit(work, page, tab=None):
    app = AppTest.from_file(ROOT / "app.py", default_timeout=120).switch_page(PAGES[page])
    app.query_params["w"] = work.token
    if tab:
        app.session_state[f"{page} tab"] = tab
    app.run()
    assert not app.exception
    return app


def field(app, name):
    """The widget for a key of the document."""
    kinds = (app.number_input, app.text_input, app.selectbox, app.radio, app.checkbox, app.multiselect, app.slider)
    return next(one for kind in kinds for one in kind if (one.key or "").split(" #")[0].endswith(f" {name}"))


def put(app, name, value, tab=None):
    field(app, name).set_value(value)
    return _run(app, tab)


def click(app, label, tab=None):
    next(one for one in app.button if one.label.replace("\\", "") == label).click()
    return _run(app, tab)


def _run(app, tab):
    if tab:
        app.session_state[f"{app.session_state.page} tab"] = tab
    assert not app.run().exception
    return app


def words(app):
    alerts = [one.value.replace("\\", "") for kind in (app.info, app.warning, app.error) for one in kind]
    return " ".join([*alerts, *(one.proto.body for one in app.get("html") if "<script" not in one.proto.body)])
