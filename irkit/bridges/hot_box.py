"""ψ from a guarded hot box, the reference for thermography."""

from irkit.bridges.incidence import transmittance_from_heat_flow
from irkit.core import DataError, Estimate, propagate
from irkit.surface.checks import positive


def hot_box_transmittance(
    heat_flow: Estimate | float,
    heat_flow_plain: Estimate | float,
    *,
    height_m: Estimate | float,
    temp_in: Estimate | float,
    temp_out: Estimate | float,
) -> Estimate:
    """Return ψ from the heat that a specimen passes with its bridge and without.

    Parameters
    ----------
    heat_flow, heat_flow_plain : Estimate or float
        Through the specimen, and through a plain one of its size under the same conditions. Give
        the error of the box one name in both, and it cancels as far as it should. [W]
    height_m : Estimate or float
        The length of the bridge. [m]
    temp_in, temp_out : Estimate or float
        The environmental temperatures of both chambers, between those of air and baffle. [°C]

    Returns
    -------
    Estimate
        (Q − Q_plain) / (H (T_in − T_out)), Eqs 8 and 9 of O'Grady et al. (2017). [W/(m K)]

    References
    ----------
    .. [1] O'Grady, Lechowska and Harte (2017), "Quantification of heat losses through building
       envelope thermal bridges influenced by wind velocity using the outdoor infrared thermography
       technique", Applied Energy 208, 1038–1052, doi:10.1016/j.apenergy.2017.09.047, Eqs 8 and 9.

    Examples
    --------
    >>> psi = hot_box_transmittance(30.0, 19.2, height_m=1.5, temp_in=25.0, temp_out=-5.0)
    >>> print(f"{psi.value:.3f}")
    0.240
    """
    positive("height_m", float(height_m), "the length of the bridge in metres")
    difference = propagate(lambda warm, cold: warm - cold, temp_in, temp_out, unit="K")
    if not float(heat_flow_plain) * difference.value > 0:
        raise DataError(
            f"{float(heat_flow_plain):g} W cannot flow through {difference.value:g} K. Heat flow "
            "is positive from temp_in to temp_out."
        )
    extra = propagate(
        lambda whole, plain, height: (whole - plain) / height,
        heat_flow,
        heat_flow_plain,
        height_m,
        unit="W/m",
    )
    return propagate(transmittance_from_heat_flow, extra, difference, 0.0, unit="W/(m K)")
