"""This computer has two names, and a browser remembers work under each of them apart."""

from urllib.parse import urlsplit

import streamlit as st

from pages.ui.frame import workspace

_TWINS = {"localhost": "127.0.0.1", "127.0.0.1": "localhost"}


def point_to_other_address() -> None:
    """For a browser that remembers no work here, though the store holds some."""
    here = urlsplit(st.context.url or "")
    if (twin := _TWINS.get(here.hostname or "")) and workspace().store.holds_work:
        address = f"http://{twin}:{here.port or 80}"
        st.caption(f"Looking for earlier work? If you began it at [{address}]({address}), it is offered there.")
