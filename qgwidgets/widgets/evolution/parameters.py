"""The fields that each equation shows."""

from typing import NamedTuple


class Parameter(NamedTuple):
    name: str
    label: str
    default: str
    tooltip: str
    size: str = "short"


_DIFFUSIVITY = Parameter("diffusivity", "D", "1", "The diffusivity")
_SOURCE = "A formula in u, x and t, where x runs along each edge"

PARAMETERS: dict[str, tuple[Parameter, ...]] = {
    "Heat": (_DIFFUSIVITY,),
    "LinearSchrodinger": (),
    "Schrodinger": (
        Parameter("nonlinearity", "f(z)", "2*z^3", "The nonlinearity, with f(0) = 0", "wide"),
    ),
    "FisherKPP": (_DIFFUSIVITY, Parameter("rate", "r", "1", "The growth rate")),
    "GinzburgLandau": (
        Parameter("b", "b", "0", "The linear dispersion"),
        Parameter("c", "c", "0", "The nonlinear dispersion"),
    ),
    "Wave": (Parameter("speed", "c", "1", "The wave speed"),),
    "KleinGordon": (
        Parameter("mass", "m", "1", "The mass"),
        Parameter("coupling", "g", "0", "The strength of the cubic term; negative focuses"),
    ),
    "SineGordon": (),
    "FirstOrder": (
        Parameter("f", "f", "0", _SOURCE, "wide"),
        Parameter("mu", "μ", "1", "Real for diffusion, -i for Schrödinger, or in between"),
    ),
    "SecondOrder": (Parameter("f", "f", "0", _SOURCE, "wide"),),
}
