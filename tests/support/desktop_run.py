"""Runs inside a QGIS window (`qgis --code`), uses the plugin, and writes down what happened."""

import json
import os
import sys
import time
import traceback
from pathlib import Path

import processing
from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog
from processing.tools.dataobjects import createContext
from qgis import utils
from qgis.core import QgsApplication, QgsProject
from qgis.PyQt.QtCore import QEvent, QTimer
from qgis.PyQt.QtWidgets import QMainWindow, QTextEdit

FOLDER = Path(os.environ["HOME"])
registry, project = QgsApplication.processingRegistry(), QgsProject.instance()
seen = {"errors": [], "dialogs": []}


def settle():
    QgsApplication.processEvents()
    QgsApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)


def photograph(widget, name):
    """For looking at the windows: set PEGELWERK_PICTURES to a folder."""
    if os.environ.get("PEGELWERK_PICTURES"):
        settle()
        widget.grab().save(f"{os.environ['PEGELWERK_PICTURES']}/{name}.png")


def wait_for(is_done):
    deadline = time.monotonic() + 100
    while not is_done() and time.monotonic() < deadline:
        QgsApplication.processEvents()
        time.sleep(0.05)


def from_toolbox(name, **parameters):
    dialog = processing.createAlgorithmDialog(f"pegelwerk:{name}", parameters)
    dialog.show()
    dialog.runButton().click()
    wait_for(dialog.wasExecuted)
    photograph(dialog, f"run_{name}")
    dialog.close()


def named(title):
    return project.mapLayersByName(title)[0]


def menu():
    return {action.text(): action.menu() for action in utils.iface.pluginMenu().actions()}.get(
        "Pegelwerk"
    )


def in_batch(rows):
    dialog = BatchAlgorithmDialog(registry.createAlgorithmById("pegelwerk:quota_study"))
    panel = dialog.mainWidget()
    while panel.batchRowCount() < len(rows):
        panel.addRow()
    for row, values in enumerate(rows):
        for name, value in values.items():
            column = panel.parameter_to_column[name]
            if ":" in name:  # an output
                panel.tblParameters.cellWidget(row + 1, column).setValue(value)
            else:
                panel.wrappers[row][column].setParameterValue(value, createContext())
    dialog.runButton().click()
    log = dialog.findChild(QTextEdit, "txtLog")
    wait_for(lambda: "Batch execution completed" in log.toPlainText())
    seen["batch"] = log.toPlainText()
    dialog.close()


def use():
    seen["started"] = utils.loadPlugin("pegelwerk") and utils.startPlugin("pegelwerk")
    seen["algorithms"] = [one.id() for one in registry.providerById("pegelwerk").algorithms()]
    from_toolbox("example_project", OUTPUT=str(FOLDER / "dorf.gpkg"))
    from_toolbox("road_levels", ROADS=named("Straßen").id(), RECEIVERS=named("Immissionsorte").id())
    levels = named("Levels")
    seen["legend"] = [item.label() for item in levels.renderer().legendSymbolItems()]
    from_toolbox("map_sheets", RESULTS=[levels.id()], KINDS=[4], OUTPUT=str(FOLDER / "k.pdf"))
    seen["layouts"] = [layout.name() for layout in project.layoutManager().layouts()]
    for name in seen["algorithms"]:
        dialog = processing.createAlgorithmDialog(name)
        dialog.show()
        photograph(dialog, name.partition(":")[2])
        seen["dialogs"] += [name] * dialog.isVisible()
        dialog.close()

    plan = {"RECEIVERS": named("Immissionsorte").id(), "RULE": 1}
    in_batch(
        [
            plan | {"AREAS": named(title).id(), "report:OUTPUT": str(FOLDER / f"plan{k}.pdf")}
            for k, title in enumerate(("Gebiete", "Gewerbeflächen"))  # receivers lie in the first
        ]
    )

    seen["batch_layouts"] = [layout.name() for layout in project.layoutManager().layouts()][1:]

    actions = {action.text(): action for action in menu().actions()}
    seen["menu"] = list(actions)
    actions["Manual"].trigger()
    actions["Open in the Model Builder"].menu().actions()[0].trigger()
    for window in QgsApplication.topLevelWidgets():
        if isinstance(window, QMainWindow) and window.isVisible():
            photograph(window, type(window).__name__)
            if hasattr(window, "pages"):
                seen["manual"] = window.pages.toPlainText()[:9]
            elif hasattr(window, "model"):
                seen["steps"] = sorted(window.model().childAlgorithms())
                window.close()

    utils.unloadPlugin("pegelwerk")
    settle()
    seen["left"] = [registry.providerById("pegelwerk") is not None, menu() is not None]


def main():
    sys.excepthook = lambda *error: seen["errors"].append(
        "".join(traceback.format_exception(*error))
    )
    utils.showException = lambda *error, **_: sys.excepthook(*error[:3])
    try:
        use()
    except Exception:
        sys.excepthook(*sys.exc_info())
    (FOLDER / "seen.json").write_text(json.dumps(seen))
    os._exit(0)  # QGIS may still be starting, and would not hear a request to quit


QTimer.singleShot(0, main)
