import gc
import os
import sys
from pathlib import Path

import pytest
from hypothesis import settings

# The checkout's own folder `processing` would hide QGIS's package of that name.
ROOT = Path(__file__).resolve().parents[1]
sys.path[:] = [entry for entry in sys.path if Path(entry or ".").resolve() != ROOT]

os.environ["PEGELWERK_LANGUAGE"] = "en"  # also on a German machine

settings.register_profile("quick", max_examples=40, deadline=None, derandomize=True, database=None)
settings.load_profile("quick")


@pytest.fixture(scope="session", autouse=True)
def own_cache(tmp_path_factory):
    """Cancelled maps leave their tiles there."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture(scope="session", autouse=True)
def plugin(qgis_app, qgis_processing):
    import pegelwerk

    loaded = pegelwerk.classFactory(None)
    loaded.initProcessing()
    yield loaded
    # A layer that is collected only after QGIS has shut down crashes the interpreter.
    gc.collect()
    loaded.unload()
