"""From a zone's ψ to its bridge's: the correction for lateral conduction."""

from dataclasses import replace

from irkit.bridges import BridgeScan
from irkit.core import Estimate, propagate


def whole_bridge(
    in_zone: Estimate, scan: BridgeScan, slow_share: float, h_per_kelvin: float
) -> tuple[Estimate, float]:
    """Return the whole bridge's ψ or χ, and the factor k that turns the scan's excess into it.

    ψ = ψ_zone (1 − `slow_share`) + k E, with E the excess that `scan`, of the contrast late in the
    heating, shows beyond the zone. k is ψ_zone over the excess within the zone; if the zone shows
    no clear loss it is −h / ΔT, which `h_per_kelvin` gives.
    """
    clear = abs(in_zone.value) > 3 * in_zone.u and in_zone.value * scan.contrast.value < 0
    k = in_zone.value / (scan.excess.value - scan.halo) if clear else -h_per_kelvin
    budget = {source: term for source, term in scan.excess.budget.items() if source != "noise"}
    beyond = replace(scan.excess, value=scan.halo, budget=budget)  # the noise is in the fit
    slow = Estimate(slow_share, "1", {"slow lateral conduction": slow_share / 2})
    whole = propagate(lambda z, e, s: z * (1 - s) + k * e, in_zone, beyond, slow, unit=in_zone.unit)
    return whole, k
