"""The provider `pegelwerk`."""

from __future__ import annotations

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from .about import ICON, VERSION
from .emission.parking_emission import ParkingEmission
from .emission.road_emission import RoadEmission
from .maps.isophones import Isophones
from .model.example_project import ExampleProject
from .model.facade_receivers import FacadeReceivers
from .propagation.road import RoadLevels, RoadMap

ALGORITHMS = (
    ExampleProject,
    FacadeReceivers,
    RoadEmission,
    ParkingEmission,
    RoadLevels,
    RoadMap,
    Isophones,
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
