"""The study file, a short pipeline for each method, and the results."""

from irkit import _released
from irkit.study.correction import correct
from irkit.study.file.document import StudyDocument
from irkit.study.file.load import load_study, locate, parse_study
from irkit.study.file.roles import ROLES, guess_roles
from irkit.study.file.schema import Study
from irkit.study.file.tables.h import HTable
from irkit.study.file.tables.pictures import ViewTable
from irkit.study.file.tables.shapes import ShapeTable, ZoneTable
from irkit.study.methods.active import analyse, zone_series
from irkit.study.methods.shared.evaluator import BridgeEvaluator
from irkit.study.methods.survey import propose_zones
from irkit.study.pipeline import bridge_evaluator, run
from irkit.study.results.map import Map
from irkit.study.results.results import LABELS, Results, WallResult, ZoneResult
from irkit.study.results.stored import load_results
from irkit.study.scene.layout import Layout, Zone
from irkit.study.scene.scene import Scene
from irkit.study.scene.thermograms import Thermograms, open_thermograms
from irkit.study.sensors.sensors import Sensors

__all__ = [
    "LABELS",
    "ROLES",
    "BridgeEvaluator",
    "HTable",
    "Layout",
    "Map",
    "Results",
    "Scene",
    "Sensors",
    "ShapeTable",
    "Study",
    "StudyDocument",
    "Thermograms",
    "ViewTable",
    "WallResult",
    "Zone",
    "ZoneResult",
    "ZoneTable",
    "analyse",
    "bridge_evaluator",
    "correct",
    "guess_roles",
    "load_results",
    "load_study",
    "locate",
    "open_thermograms",
    "parse_study",
    "propose_zones",
    "run",
    "zone_series",
]
__getattr__ = _released.names(__name__, __all__)
