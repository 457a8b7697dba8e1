"""A file for the user, named after the study."""

from collections.abc import Callable
from datetime import date

import streamlit as st

from altcore.reporting.report import file_stem
from pages.ui.frame import workspace


def download(label: str, make: Callable[[], bytes], ending: str, primary: bool = False) -> None:
    """`make` runs when the button is clicked, in a thread that has no session."""
    name = f"{file_stem(workspace().entries.get('name') or '')}-{date.today()}{ending}"
    st.download_button(label, make, name, type="primary" if primary else "secondary", on_click="ignore", key=label)
