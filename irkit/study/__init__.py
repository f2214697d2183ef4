"""The study file, a short pipeline for each method, and the results."""

from irkit.study.active import analyse, zone_series
from irkit.study.file import load_study, parse_study
from irkit.study.gauge import Gauge
from irkit.study.layout import Zone
from irkit.study.pipeline import run
from irkit.study.results import Map, Results, WallResult, ZoneResult
from irkit.study.scene import Scene
from irkit.study.schema import Study
from irkit.study.section import SectionResults, run_section
from irkit.study.sensors import Sensors
from irkit.study.stored import load_results
from irkit.study.survey import propose_zones

__all__ = [
    "Gauge",
    "Map",
    "Results",
    "Scene",
    "SectionResults",
    "Sensors",
    "Study",
    "WallResult",
    "Zone",
    "ZoneResult",
    "analyse",
    "load_results",
    "load_study",
    "parse_study",
    "propose_zones",
    "run",
    "run_section",
    "zone_series",
]
