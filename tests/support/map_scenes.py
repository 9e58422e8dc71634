"""Small models for the tests of maps, and runs on them."""

import json

import numpy as np
from osgeo import gdal
from rail_scenes import track, trains
from scenes import Log, Result, box, cells, extent, houses, layer, line, point, road

BLOCKS = ((10, 20, 24, 30, 8), (28, 21, 40, 33, 6), (15, 48, 45, 58, 10))


def street():
    return {"ROADS": road((-150, 0), (200, 4)), "BUILDINGS": houses(*BLOCKS)}


def plant():
    power = {"lw_tag": 90.0, "lw_nacht": 80.0, "hoehe": 2.0}
    return {
        "SOURCES": [
            layer((point(26, 5), power)),
            layer((line((-60, 0), (120, 2)), power | {"lw_tag": 70.0, "lw_nacht": 50.0})),
        ],
        "BUILDINGS": houses(*BLOCKS),
        "AREAS": layer((box(-100, 41.3, 200, 200), {"gebiet": "WA"})),
    }


def railway():
    return {"TRACKS": track(), "TRAINS": trains(), "BUILDINGS": houses(*BLOCKS)}


class Notes(Log):
    """Keeps the log, and calls `act` once when the progress passes `at` per cent."""

    def __init__(self, at=101, act=None):
        super().__init__()
        self.lines, self._at, self._act = [], at, act or self.cancel
        self.progressChanged.connect(self._watch)

    def pushInfo(self, info):
        self.lines.append((self.progress(), info))

    def _watch(self, percent):
        if percent >= self._at:
            self._at = 101
            self._act()

    @property
    def text(self):
        return "\n".join(info for _, info in self.lines)


class Mapped(Result):
    """`levels` is [period, row, column]."""

    def __init__(self, name, folder, log=None, **parameters):
        files = {key: str(folder / f"{key}.tif") for key in ("OUTPUT_DAY", "OUTPUT_NIGHT")}
        usual = {"EXTENT": extent(0, 0, 65, 65), "SPACING": 5, "THREADS": 1}
        super().__init__(name, usual | files | parameters, log or Notes())
        if self.outputs:
            self.levels = np.array([cells(file) for file in files.values()])
            self.record = json.loads(
                gdal.Open(files["OUTPUT_DAY"]).GetMetadataItem("PEGELWERK_RUN")
            )
