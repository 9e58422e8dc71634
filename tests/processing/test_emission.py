import math

import pytest
from qgis.core import QgsProcessingException
from scenes import box, layer, levels, line, raster, receivers, run

AXIS = line((0, 0), (200, 0))
CARS = {"m_tag": 100, "m_nacht": 10, "p_tag": 0, "p_nacht": 0, "v_pkw": 50}
LORRIES = {"m_tag": 100, "m_nacht": 0, "p1_tag": 0, "p2_tag": 100, "v_pkw": 50, "v_lkw": 50}
# TEST-20 E1, per vehicle and hour at 50 km/h
CAR, LORRY = 53.44, 61.42


def emission(fields, axis=AXIS, **parameters):
    return run(
        "road_emission",
        ROADS=layer((axis, fields), name="roads", kind="LineStringZ" if "Z" in axis else None),
        **parameters,
    )


def row(fields, **parameters):
    return emission(fields, **parameters).rows()[0]


@pytest.mark.parametrize(
    ("fields", "used"),
    [
        (
            {"dtv": 20_000, "gattung": "autobahn"},
            {
                "m_tag": 1110,
                "m_nacht": 280,
                "p2_tag": 11,
                "p1_nacht": 10,
                "v_pkw": 130,
                "v_lkw": 90,
            },
        ),
        (
            {"dtv": 1000, "gattung": "bundesstrasse", "p_tag": 8},
            {"p1_tag": 2.4, "p2_tag": 5.6, "p1_nacht": 7},
        ),
        ({"dtv": 1000, "gattung": "landesstrasse", "m_nacht": 3}, {"m_tag": 57.5, "m_nacht": 3}),
        ({"m_tag": 115, "gattung": "gemeindestrasse"}, {"m_nacht": 20, "v_pkw": 50}),
        (CARS | {"p_tag": 9, "p1_tag": 2}, {"p1_tag": 2, "p2_tag": 7}),
        ({"dtv": 1000, "gattung": "gemeindestrasse", "p_24h": 14}, {"p1_tag": 6, "p2_nacht": 8}),
        ({"dtv": 1000, "gattung": "landesstrasse", "v_pkw": 70}, {"v_lkw": 70, "v_lkw_n": 70}),
        (CARS | {"v_lkw": 50, "v_pkw_n": 30}, {"v_pkw": 50, "v_pkw_n": 30, "v_lkw_n": 30}),
        (
            CARS | {"faktor": 1.5},
            {"m_tag": 100, "mf_tag": 150, "lw_tag": CAR + 10 * math.log10(150)},
        ),
        (CARS | {"d_belag": -2}, {"lw_tag": CAR + 18, "lw_nacht": CAR + 8}),
        (CARS | {"belag": "pflaster_eben", "v_pkw": 35}, {"dsd_pkw": 2}),
        (LORRIES | {"d_pkw": -5, "d_lkw": -1}, {"lw_tag": LORRY + 19, "lw_nacht": None}),
        (CARS | {"pk_tag": 100, "belag": "ac11"}, {"lw_tag": LORRY + 20}),
        (CARS | {"m_tag": "12,5"}, {"m_tag": 12.5, "lw_tag": CAR + 10 * math.log10(12.5)}),
        ({"lw_tag": 80, "lw_nacht": 70, "steigung": 10}, {"lw_tag": 80, "lw_nacht": 70}),
    ],
)
def test_traffic_and_the_values_used(fields, used):
    result = row(fields)
    assert {name: result[name] for name in used} == pytest.approx(used, abs=0.01)


@pytest.mark.parametrize(
    # TEST-20 E3 at 50 km/h: 4.8 dB uphill at 10 %, and (10 - 4) / 8 * 5 = 3.75 dB downhill.
    ("way", "correction"),
    [("hin", 4.8), ("rueck", 3.75), ("beide", 10 * math.log10((10**0.48 + 10**0.375) / 2))],
)
def test_the_gradient_per_direction_from_terrain_z_or_field(way, correction, tmp_path):
    fields = LORRIES | {"richtung": way}
    slope = raster(tmp_path / "slope.tif", lambda x, y: 0.1 * x + 100, (-20, -20, 220, 20), 2)
    results = [
        row(fields, TERRAIN=slope),
        row(fields, axis=line((0, 0, 100), (200, 0, 120))),
        row(fields | {"steigung": 10}),
    ]
    assert [result["lw_tag"] for result in results] == pytest.approx(
        [LORRY + 20 + correction] * 3, abs=0.01
    )


@pytest.mark.parametrize(
    ("fields", "is_named"),
    [({"gattung": "autobahn"}, True), ({"gattung": "autobahn", "steigung": 4}, False), ({}, False)],
)
def test_a_gradient_of_a_tenth_from_the_heights_is_implausible_only_on_a_motorway(fields, is_named):
    done = emission(LORRIES | fields, axis=line((0, 0, 100), (200, 0, 120)))
    assert ("a gradient of over 8 %" in done.warnings) is is_named


def test_a_bridge_does_not_follow_the_valley_even_in_several_spans(tmp_path):
    valley = raster(tmp_path / "valley.tif", lambda x, y: abs(x - 100) / 5, (-21, -21, 221, 21), 2)
    spans = [
        (line((a, 0), (b, 0)), LORRIES | {"lage": "Brücke"})
        for a, b in ((0, 70), (70, 120), (200, 120))
    ]
    result = run("road_emission", ROADS=layer(*spans), TERRAIN=valley)
    assert result.column("lw_tag") == pytest.approx([LORRY + 20] * 3, abs=0.01)


def test_twin_bridges_rest_on_the_ground_at_their_common_ends(tmp_path):
    slope = raster(tmp_path / "slope.tif", lambda x, y: 0.1 * x + 0 * y, (-20, -20, 220, 20), 2)
    twins = [(AXIS, LORRIES | {"lage": "bruecke", "richtung": way}) for way in ("hin", "rueck")]
    assert run("road_emission", ROADS=layer(*twins), TERRAIN=slope).column(
        "g_max"
    ) == pytest.approx([10, 10])


def test_the_result_fed_back_gives_the_same_result_and_the_same_levels():
    roads = layer((AXIS, {"dtv": 9000, "gattung": "B", "faktor": 1.2, "p_tag": 5, "belag": "ac11"}))
    first = run("road_emission", ROADS=roads)
    assert run("road_emission", ROADS=first.layer()).rows()[0] == pytest.approx(first.rows()[0])
    places = receivers((50, 30, 4))
    assert levels(ROADS=first.layer(), RECEIVERS=places) == pytest.approx(
        levels(ROADS=roads, RECEIVERS=places)
    )


@pytest.mark.parametrize(
    ("fields", "said"),
    [
        (CARS | {"v_pkw": 20}, "30–130"),
        (CARS | {"v_pkw": 160}, "30–130"),
        (LORRIES | {"v_lkw": 100}, "30–90"),
        (CARS | {"belag": "pa8"}, "no value for the 'belag' pa8"),
        ({"dtv": 1000, "gattung": "landesstrasse"}, "100 km/h was taken"),
        ({"lw_tag": 80}, "silent in that period"),
        ({"lw_tag": 80, "lw_nacht": 70, "faktor": 2}, "'faktor' was not applied"),
        (CARS | {"dtv": 9000}, "do not add up to 'dtv'"),
    ],
)
def test_what_is_assumed_is_said(fields, said):
    assert said in emission(fields).warnings


@pytest.mark.parametrize(
    ("fields", "field", "said"),
    [
        (CARS | {"v_pkw": 0}, "v_pkw", "speed is 0"),
        (CARS | {"v_pkw": -50}, "v_pkw", "from 0 to 250"),
        (CARS | {"v_pkw": 500}, "v_pkw", "'500.0'"),
        (CARS | {"v_pkw": None}, "v_pkw", "no speed"),
        (CARS | {"p_tag": 130}, "p_tag", "from 0 to 100"),
        (LORRIES | {"p1_tag": 30}, "p1_tag", "exceed 100 %"),
        (LORRIES | {"p_tag": 50}, "p_tag", "not the sum"),
        (CARS | {"m_tag": -1}, "m_tag", "from 0"),
        (CARS | {"belag": "Schotter"}, "belag", "'Schotter' is unknown. Use one of gussasphalt"),
        (CARS | {"lw_tag": 80}, "lw_tag", "gives 73.4 dB"),
        ({"dtv": 1000}, "gattung", "autobahn"),
        ({"v_pkw": 50}, "dtv", "no traffic"),
    ],
)
def test_bad_input_names_layer_feature_field_and_remedy(fields, field, said):
    with pytest.raises(QgsProcessingException) as caught:
        emission(fields | {"name": "Ring"})
    assert f"Layer 'roads [ROADS]', feature 1 ('Ring'), field '{field}': " in str(caught.value)
    assert said in str(caught.value)


@pytest.mark.parametrize(
    # Eq. (10) with 100 spaces on 1000 m²: 63 + 10 lg (N / 10) + D_P
    ("fields", "day", "night"),
    [
        ({"n_tag": 1, "n_nacht": 0.1, "art": "pkw"}, 53, 43),
        ({"n_tag": 1, "n_nacht": 0, "art": "Motorrad"}, 58, None),
        ({"n_tag": 10, "n_nacht": 1, "art": "LKW"}, 73, 63),
        ({"art": "P+R"}, 47.771, 40.782),
        ({"art": "rastanlage"}, 54.761, 52.031),
    ],
)
def test_car_parks(fields, day, night):
    result = run(
        "parking_emission", CAR_PARKS=layer((box(0, 0, 50, 20), fields | {"plaetze": 100}))
    ).rows()[0]
    assert [result["lw_tag"], result["lw_nacht"]] == pytest.approx([day, night], abs=0.001)


def test_a_car_park_needs_its_spaces():
    with pytest.raises(QgsProcessingException, match="field 'plaetze'"):
        run("parking_emission", CAR_PARKS=layer((box(0, 0, 50, 20), {"n_tag": 1})))


def test_a_table_as_a_spreadsheet_saves_it(tmp_path):
    path = tmp_path / "roads.csv"
    text = (
        "Name;M_TAG;m_nacht;p_tag;v_pkw;Gattung\r\n;;;;;\r\nRing;12,5;0;0;50 km/h;Kreisstraße\r\n"
    )
    path.write_bytes(text.encode("utf-8-sig"))
    result = run("road_emission", ROADS=str(path))
    assert result.column("lw_tag") == pytest.approx([CAR + 10 * math.log10(12.5)], abs=0.01)
    legacy = tmp_path / "legacy.csv"
    legacy.write_bytes(text.encode("cp1252"))
    assert run("road_emission", ROADS=str(legacy)).rows() == result.rows()
