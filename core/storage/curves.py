"""The bundled families of diversion curves."""

from functools import cache

from ..classical.diversion.curves import Curves, illustrative, tabulated
from ..classical.diversion.fitted import fit_bay_area
from .library import bundled_table

BUNDLED_CURVES = {
    "illustrative": "Illustrative family",
    "toronto": "Toronto (tabulated)",
    "bay_area": "Bay Area (fitted)",
}


@cache
def bundled_curves(key: str) -> Curves:
    if key == "bay_area":
        return fit_bay_area(bundled_table("bay_area/commuters.csv"))
    if key == "illustrative":
        return illustrative(bundled_table("lectures/toronto_readings.csv"))
    label = (
        "One tabulated Toronto panel, interpolated, with its curves taken as service ratios of "
        "1.2, 2.3 and 5.8. "
        "Its income and cost ratio are not stated, so neither moves the share."
    )
    return tabulated(bundled_table("lectures/toronto_panel.csv"), label)
