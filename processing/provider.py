"""The provider `pegelwerk`."""

from __future__ import annotations

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from .about import ICON, VERSION
from .assessment.assess import Assess
from .assessment.changes import PlantTraffic, SubstantialChange
from .assessment.combine_levels import CombineLevels
from .assessment.conflict_map import ConflictMap
from .assessment.exterior_noise import ExteriorNoise
from .assessment.exterior_noise_map import ExteriorNoiseMap
from .assessment.facade_insulation import FacadeInsulation
from .emission.parking_emission import ParkingEmission
from .emission.road_emission import RoadEmission
from .maps.combine_maps import CombineMaps
from .maps.isophones import Isophones
from .model.example_project import ExampleProject
from .model.facade_receivers import FacadeReceivers
from .propagation.road import RoadLevels, RoadMap
from .quotas.check import QuotaCheck
from .quotas.levels import QuotaLevels, QuotaMap
from .quotas.optimize import QuotaOptimize
from .quotas.plan_values import QuotaPlanValues
from .quotas.sectors import QuotaSectors
from .quotas.text import QuotaText

ALGORITHMS = (
    ExampleProject,
    FacadeReceivers,
    RoadEmission,
    ParkingEmission,
    RoadLevels,
    RoadMap,
    Isophones,
    CombineMaps,
    CombineLevels,
    Assess,
    ConflictMap,
    SubstantialChange,
    PlantTraffic,
    ExteriorNoise,
    ExteriorNoiseMap,
    FacadeInsulation,
    QuotaPlanValues,
    QuotaOptimize,
    QuotaLevels,
    QuotaMap,
    QuotaSectors,
    QuotaText,
    QuotaCheck,
)


class Provider(QgsProcessingProvider):
    def id(self) -> str:
        return "pegelwerk"

    def name(self) -> str:
        return "Pegelwerk"

    def versionInfo(self) -> str:
        return VERSION

    def icon(self) -> QIcon:
        return QIcon(ICON)

    def svgIconPath(self) -> str:
        return ICON

    def supportedOutputRasterLayerExtensions(self) -> list[str]:
        return ["tif", "tiff"]

    def loadAlgorithms(self) -> None:
        for algorithm in ALGORITHMS:
            self.addAlgorithm(algorithm())
