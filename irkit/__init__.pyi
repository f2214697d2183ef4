from . import (
    batch as batch,
    bridges as bridges,
    core as core,
    geometry as geometry,
    imaging as imaging,
    inverse as inverse,
    io as io,
    radiometry as radiometry,
    report as report,
    sections as sections,
    simulate as simulate,
    study as study,
    surface as surface,
    walls as walls,
)
from .chain import (
    bridge_maps as bridge_maps,
    compensate as compensate,
    heating_series as heating_series,
    rectify as rectify,
    stitch as stitch,
    zone_means as zone_means,
    zone_transmittance as zone_transmittance,
)
from .core import (
    Caveat as Caveat,
    Estimate as Estimate,
    IrkitError as IrkitError,
    IrkitWarning as IrkitWarning,
)
from .imaging import kantorovich as kantorovich
from .io import read as read, read_log as read_log
from .study import run as run

__version__: str
PACKAGES: tuple[str, ...]
