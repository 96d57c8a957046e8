"""Our own browser components: the files in assets/, registered with Streamlit."""

from collections.abc import Callable, Mapping
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import streamlit as st
from streamlit.components.v1 import declare_component
from streamlit.runtime import get_instance

ASSETS = Path(__file__).parent / "assets"


def component(name: str, *beside: str) -> Callable[..., Any]:
    """`beside` names scripts that draw nothing, and load with it."""

    def mount(data: Mapping[str, object], **options: Any) -> object:
        # Streamlit imports pandas to see whether a list is a table, but takes a tuple as it is.
        plain = {k: tuple(v) if isinstance(v, list) else v for k, v in data.items()}
        return _registered(name, beside, get_instance())(data=plain, **options)

    return mount


@cache
def _registered(name: str, beside: tuple[str, ...], _server: object) -> Callable[..., Any]:
    code = "\n".join((ASSETS / f"{own}.js").read_text(encoding="utf-8") for own in (name, *beside))
    return st.components.v2.component(f"modalsplit_{name}", js=code, isolate_styles=False)


def plotly_address() -> str:
    """Where this server offers the plotly package's own script, so that charts work offline."""
    return _plotly_address(get_instance())


@cache
def _plotly_address(_server: object) -> str:
    package = find_spec("plotly")
    assert package is not None and package.origin is not None
    folder = declare_component("plotly", path=Path(package.origin).parent / "package_data")
    return f"component/{folder.name}/plotly.min.js"
