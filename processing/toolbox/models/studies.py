"""The ready-made studies."""

from __future__ import annotations

from typing import Any

from ....algorithms.schema import layers
from ... import parameters
from ...model_builder import Builder, Input, Kept, NoiseSteps, Out
from .study_model import StudyModel

_SITE = "TERRAIN BUILDINGS BARRIERS"
_TITLES = "PROJECT_NAME PLACE CLIENT OFFICE AUTHOR NUMBER LOGO BASE_MAP CREDIT PAPER"
_DRAWN = (
    "PLAN_AREA",
    "ROADS",
    "JUNCTIONS",
    "TRACKS",
    "CAR_PARKS",
    "SOURCES",
    "BUILDINGS",
    "BARRIERS",
    "TERRAIN",
)
_OUTPUTS = (
    "Only the report is mandatory among the outputs. To change the steps, right-click the model "
    "and open it in the model builder."
)
TA_LAERM = 3  # among the RULES of `assess`
NEW_ROUTE = 2  # among the WORKS of `substantial_change`
_NUMBER_FIELD = 6  # field types, as `native:refactorfields` numbers them
_TEXT_FIELD = 10
_FINDINGS = {"OUTPUT": Kept("Beurteilung", "_beurteilung.gpkg")}
_NOISE_NAMES = {
    "road": ("Straße", "strasse"),
    "rail": ("Schiene", "schiene"),
    "sum": ("Straße und Schiene", "verkehr"),
    "plant": ("Gewerbe", "gewerbe"),
}


def _kept_maps(kind: str) -> dict[str, Kept]:
    title, stem = _NOISE_NAMES[kind]
    return {
        "OUTPUT_DAY": Kept(f"{title} tags", f"_{stem}_tag.tif"),
        "OUTPUT_NIGHT": Kept(f"{title} nachts", f"_{stem}_nacht.tif"),
    }


def _hand_in(model: Builder, *results: Out, **more: Any) -> None:
    drawn: dict[str, Any] = {name: Input(name) for name in _DRAWN if name in model.inputs} | more
    sheets = {"OUTPUT": Kept("Karten", "_karten.pdf")}
    model.step("sheets", "map_sheets", f"{_TITLES} KEEP", sheets, RESULTS=list(results), **drawn)
    documents = {
        "OUTPUT": Kept("Bericht", ".pdf"),
        "DOCUMENT": Kept("Bericht", ".docx"),
        "TABLES": Kept("Tabellen", ".xlsx"),
    }
    model.step("report", "report", _TITLES, documents, RESULTS=list(results), **drawn)


def _maps(step: Out) -> list[Out]:
    return [Out(step.step, "OUTPUT_DAY"), Out(step.step, "OUTPUT_NIGHT")]


def _field(name: str, kind: int, expression: str) -> dict[str, Any]:
    return {"name": name, "type": kind, "length": 0, "precision": 0, "expression": expression}


class TrafficStudy(StudyModel):
    """The study of a plan area beside roads."""

    ID = "traffic_study"
    TITLE = "Road noise on a plan area"
    HELP = (
        "From the layers to the report: emission, maps by day and night, receivers along the "
        "border of the plan area, their assessment under DIN 18005, conflict maps and the "
        "Lärmpegelbereiche. Planned buildings are left out.",
        _OUTPUTS,
    )

    def build(self, model: Builder) -> None:
        help_text = "Polygons with 'gebiet', such as WA."
        plan = model.input(
            parameters.layer("PLAN_AREA", layers.AREAS, help_text, False, "Plan area")
        )
        model.share("road_map", f"ROADS! JUNCTIONS CAR_PARKS {_SITE}")
        emission = self.emission(model)
        help_text = "How far the maps reach beyond the plan area."
        margin = model.input(
            parameters.number("MARGIN", "Margin [m]", 40.0, 0.0, 5000.0, help_text)
        )
        help_text = "Between the receivers on the border."
        gap = model.input(
            parameters.number("GAP", "Receivers every [m]", 50.0, 1.0, 5000.0, help_text)
        )
        # Distances need metres, and this CRS gives them all over Germany.
        metric = model.step("metres", "native:reprojectlayer", INPUT=plan, TARGET_CRS="EPSG:25832")
        extent = model.step("surroundings", "native:buffer", INPUT=metric, DISTANCE=margin)
        border = model.step(
            "border", "native:pointsalonglines", INPUT=metric, DISTANCE=gap, END_OFFSET=1
        )
        number = "'IO-' || if($id < 10, '0', '') || $id"
        fields = [
            _field("name", _TEXT_FIELD, number),
            _field("hoehe", _NUMBER_FIELD, "coalesce(@HEIGHT, 4)"),
        ]
        filled = model.step("fields", "native:refactorfields", INPUT=border, FIELDS_MAPPING=fields)
        # The report prints this name.
        places = model.step(
            "receivers", "native:renamelayer", INPUT=filled, NAME="Punkte auf der Gebietsgrenze"
        )
        sources: dict[str, Any]
        maps, levels, sources = self.propagation(model, extent, places)
        assessed = model.step("findings", "assess", keeps=_FINDINGS, INPUT=levels, AREAS=plan)
        conflicts = [
            model.step(f"conflicts_{when}", "conflict_map", INPUT=raster, AREAS=plan)
            for when, raster in zip(("day", "night"), maps)
        ]
        model.step(
            "ranges",
            "exterior_noise_map",
            "GUIDE_VALUE",
            {
                "RANGES": Kept("Lärmpegelbereiche", "_laermpegelbereiche.gpkg"),
                "PRECAUTIONS": Kept("Flächen mit Vorkehrungen", "_vorkehrungen.gpkg"),
            },
            AREAS=plan,
            **sources,
        )
        for_the_plan = (Out("ranges", "RANGES"), Out("ranges", "PRECAUTIONS"))
        _hand_in(model, *emission, *maps, assessed, *conflicts, *for_the_plan)

    def emission(self, model: Builder) -> list[Out]:
        """Add the steps that give the emission tables."""
        return [model.step("emission", "road_emission", "ROADS METHOD TERRAIN")]

    def propagation(self, model: Builder, extent: Out, places: Out) -> NoiseSteps:
        """Add the steps that give the maps and the levels at the receivers."""
        return self.one_kind(model, "road", "ROADS JUNCTIONS CAR_PARKS METHOD", extent, places)

    def one_kind(
        self, model: Builder, kind: str, sources: str, extent: Out, places: Out
    ) -> NoiseSteps:
        """Add the map and the levels of one kind of noise, whose own inputs are `sources`."""
        takes = f"{sources} {_SITE} VARIANT ACCURACY"
        free: dict[str, Any] = {"WITHOUT_PLANNED": True}
        grid = model.step(
            f"{kind}_map",
            f"{kind}_map",
            f"{takes} SPACING HEIGHT",
            _kept_maps(kind),
            EXTENT=extent,
            **free,
        )
        levels = model.step(f"{kind}_levels", f"{kind}_levels", takes, RECEIVERS=places, **free)
        day, night = _maps(grid)
        return NoiseSteps(
            [day, night], levels, {f"{kind.upper()}_DAY": day, f"{kind.upper()}_NIGHT": night}
        )


class RoadAndRailStudy(TrafficStudy):
    """The study of a plan area beside roads and tracks."""

    ID = "road_rail_study"
    TITLE = "Road and rail noise on a plan area"
    HELP = (
        "As 'Road noise on a plan area', with the noise of railways or trams added by energy. "
        "For the Lärmpegelbereiche each kind counts by its own rule.",
        _OUTPUTS,
    )

    def emission(self, model: Builder) -> list[Out]:
        roads = super().emission(model)
        tracks = model.step("rail_emission", "rail_emission", "TRACKS TRAINS")
        return [*roads, tracks, Out(tracks.step, "BY_TRAIN")]

    def propagation(self, model: Builder, extent: Out, places: Out) -> NoiseSteps:
        road = super().propagation(model, extent, places)
        rail = self.one_kind(model, "rail", "TRACKS TRAINS", extent, places)
        maps = [
            model.step(f"sum_{when}", "combine_maps", keeps={"OUTPUT": kept}, INPUTS=list(pair))
            for when, kept, *pair in zip(
                ("day", "night"), _kept_maps("sum").values(), road.maps, rail.maps
            )
        ]
        levels = model.step("sum", "combine_levels", INPUTS=[road.levels, rail.levels])
        return NoiseSteps(maps, levels, road.exterior_inputs | rail.exterior_inputs)


class NewRoadStudy(StudyModel):
    """The study of the claims that a new road gives its neighbours."""

    ID = "new_road_study"
    TITLE = "A new road (16. BImSchV)"
    HELP = (
        "From the layers to the report: emission, levels at every facade and storey, the claims "
        "to noise protection, and maps. Give only the new road.",
        "The buildings need 'gebiet', or must lie in areas that have it. Mark those without "
        "protection by 'wohnen'.",
        _OUTPUTS,
    )

    def build(self, model: Builder) -> None:
        model.share("road_map", "ROADS! BUILDINGS! JUNCTIONS TERRAIN BARRIERS")
        model.share("substantial_change", "AREAS")
        emission = model.step("emission", "road_emission", "ROADS METHOD TERRAIN")
        points = model.step("facades", "facade_receivers", "BUILDINGS TERRAIN VARIANT")
        takes = f"ROADS JUNCTIONS METHOD {_SITE} VARIANT ACCURACY"
        levels = model.step("levels", "road_levels", takes, RECEIVERS=points)
        claims = model.step(
            "findings",
            "substantial_change",
            "AREAS VARIANT",
            _FINDINGS,
            AFTER=levels,
            WORKS=NEW_ROUTE,
        )
        grid = model.step(
            "road_map", "road_map", f"{takes} EXTENT SPACING HEIGHT", _kept_maps("road")
        )
        _hand_in(model, emission, levels, claims, *_maps(grid), AREAS=Input("AREAS"))


class QuotaStudy(StudyModel):
    """The study of a commercial area's noise quotas."""

    ID = "quota_study"
    TITLE = "Quotas for a commercial area (DIN 45691)"
    HELP = (
        "From the layers to the report: plan values, optimal emission quotas, additional quotas "
        "by sector, and the text of the Festsetzung.",
        "Give the protected areas too. Without them the plan values hold only at the receivers.",
        _OUTPUTS,
    )

    def build(self, model: Builder) -> None:
        model.share("quota_optimize", "AREAS")
        takes = "RECEIVERS! RULE MARGIN EXISTING OTHER_PLANS PROTECTED AREAS"
        values = model.step("plan_values", "quota_plan_values", takes)
        neighbours: dict[str, Any] = {
            "RECEIVERS": values,
            "PROTECTED": Out("plan_values", "OUTPUT_PROTECTED"),
        }
        quotas = model.step(
            "quotas",
            "quota_optimize",
            "AREAS OBJECTIVE MIN_QUOTA MAX_QUOTA OUTER_AREA",
            {"OUTPUT": Kept("Emissionskontingente", "_kontingente.gpkg")},
            **neighbours,
        )
        levels = model.step("levels", "quota_levels", "OUTER_AREA", AREAS=quotas, **neighbours)
        sectors = model.step(
            "sectors",
            "quota_sectors",
            "ORIGIN ANGLES",
            {"OUTPUT": Kept("Richtungssektoren", "_sektoren.gpkg")},
            AREAS=quotas,
            **neighbours,
        )
        model.step(
            "proof",
            "quota_proof",
            "PLAN_AREA",
            {"OUTPUT": Kept("Nachweis der Kontingente", "_nachweis.gpkg")},
            AREAS=quotas,
            SECTORS=sectors,
            **neighbours,
        )
        results = (
            values,
            neighbours["PROTECTED"],
            quotas,
            levels,
            Out("levels", "PARTIAL"),
            sectors,
            Out("sectors", "POINTS"),
        )
        help_text = "They are only drawn."
        model.input(parameters.layer("BUILDINGS", layers.BUILDINGS, help_text))
        _hand_in(model, *results, AREAS=Input("PROTECTED"))


class PlantStudy(StudyModel):
    """The study of one plant and its neighbours."""

    ID = "plant_study"
    TITLE = "A plant (TA Lärm)"
    HELP = (
        "From the layers to the report: emission, rating levels and peaks at the receivers, "
        "their assessment with the existing load, partial levels, and maps.",
        "The receivers need 'gebiet', or must lie in areas that have it.",
        _OUTPUTS,
    )

    def build(self, model: Builder) -> None:
        model.share("commercial_levels", f"SOURCES RECEIVERS AREAS {_SITE}")
        model.share("commercial_map", "EXTENT!")
        shared = "SOURCES CATALOGUE DAY_TYPE TERRAIN BUILDINGS VARIANT"
        takes = f"{shared} BARRIERS AREAS AREA_TYPE GROUND_METHOD GROUND C0 ACCURACY"
        levels = model.step("levels", "commercial_levels", f"RECEIVERS {takes}")
        emission = model.step("emission", "plant_emission", shared)
        assessed = model.step(
            "findings", "assess", "AREAS EXISTING VARIANT", _FINDINGS, INPUT=levels, RULES=TA_LAERM
        )
        grid = model.step(
            "map", "commercial_map", f"{takes} EXTENT SPACING HEIGHT", _kept_maps("plant")
        )
        _hand_in(
            model, emission, assessed, Out("levels", "PARTIAL"), *_maps(grid), AREAS=Input("AREAS")
        )


MODELS = (TrafficStudy, RoadAndRailStudy, NewRoadStudy, QuotaStudy, PlantStudy)
