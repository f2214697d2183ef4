"""The steady method's table."""

from typing import Literal

from irkit.study.file.tables.base import Enlargement, Table


class SteadyTable(Table):
    """The steady method."""

    reference: Literal["mirror", "operative", "air", "balance"] | None = None
    """What drives the flux: the mirror's T_env, its weighted mean with the air, the air, or a
    balance of radiation and natural convection, which needs no U. With a mirror the default is the
    first, or the second where air and T_env clearly differ."""
    baseline: Literal["sound", "flanks"] | None = None
    """Compare a bridge with the sound zone (the default with one) or with both its flanks."""
    upscale: Enlargement = 1
    """Enlarge the wall's map by this factor with the Kantorovich operator first."""
