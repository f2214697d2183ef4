"""How much a room's air counts beside its surfaces, as a flux meter on the wall tells."""

from irkit.core import Estimate, propagate

# Indoors, by ISO 6946; rooms differ.
CONVECTIVE_SHARE = Estimate(2.5 / 7.7, "1", {"share of convection": 0.1})
_H_CONVECTIVE = Estimate(2.5, "W/(m2 K)", {"share of convection": 1.0})
# A wall's emissivity over all directions and wavelengths is not quite the camera's.
_RADIATIVE_DOUBT = 0.05


def weigh_air(
    drop: Estimate, gap: Estimate, flux: Estimate, h_radiative: float
) -> tuple[Estimate, Estimate]:
    """Return a better `gap`, and convection's share of the surface coefficient.

    `drop` is the surroundings minus the wall, and `gap` the air minus the surroundings. [K]
    What the meter reads beyond radiation is convection. With a usual coefficient that gives the
    gap a second time, which checks the air probe; with the gap it gives the coefficient.
    """
    radiative = Estimate(h_radiative, "", {"radiative coefficient": _RADIATIVE_DOUBT * h_radiative})
    convected = propagate(lambda q, h, d: q - h * d, flux, radiative, drop, unit="W/m2")
    implied = propagate(lambda q, h, d: q / h - d, convected, _H_CONVECTIVE, drop, unit="K")
    # The second reading's error is relative, so a low one must not pass for a sure one.
    doubt = max(implied.u, abs(drop.value + gap.value) * _H_CONVECTIVE.u / _H_CONVECTIVE.value)
    weight = gap.u**2 / (gap.u**2 + doubt**2)
    fused = propagate(lambda a, b: a + weight * (b - a), gap, implied, unit="K")
    if convected.value * (drop.value + fused.value) <= 0:
        return fused, CONVECTIVE_SHARE
    h = propagate(lambda q, d, g: q / (d + g), convected, drop, fused, unit="")
    return fused, propagate(lambda h, other: h / (h + other), h, radiative, unit="1")
