from .correction import correct as correct
from .file.document import StudyDocument as StudyDocument
from .file.draft import draft_study as draft_study, name_columns as name_columns
from .file.load import load_study as load_study, locate as locate, parse_study as parse_study
from .file.roles import ROLES as ROLES, guess_roles as guess_roles
from .file.schema import Study as Study
from .file.tables.h import HTable as HTable
from .file.tables.pictures import ViewTable as ViewTable
from .file.tables.shapes import ShapeTable as ShapeTable, ZoneTable as ZoneTable
from .methods.active import analyse as analyse, zone_series as zone_series
from .methods.building.picture import picture_study as picture_study
from .methods.shared.evaluator import BridgeEvaluator as BridgeEvaluator
from .methods.shared.spots import read_spots as read_spots
from .methods.survey import propose_mirror as propose_mirror, propose_zones as propose_zones
from .pipeline import bridge_evaluator as bridge_evaluator, run as run
from .results.map import Map as Map
from .results.results import (
    LABELS as LABELS,
    Results as Results,
    WallResult as WallResult,
    ZoneResult as ZoneResult,
)
from .results.stored import load_results as load_results
from .scene.layout import Layout as Layout, Zone as Zone
from .scene.lens import study_lens as study_lens
from .scene.scene import Scene as Scene
from .scene.thermograms import Thermograms as Thermograms, open_thermograms as open_thermograms
from .sensors.sensors import Sensors as Sensors
