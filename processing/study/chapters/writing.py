"""Runs the report's templates."""

from __future__ import annotations

from typing import Any

from jinja2 import StrictUndefined, TemplateError
from jinja2.sandbox import SandboxedEnvironment

from ....algorithms.core.errors import InputError
from .. import german
from ..document.blocks import Block, Document, TableBlock
from ..document.compiled import COMPILED
from ..document.markup import parse, printable
from ..document.numbering import numbered
from ..study import Study, Titles
from .office_templates import TemplateLoader
from .provenance import Provenance
from .quota_plans import quota_plans_of
from .sheet_references import ShownSheet
from .tables import BlockStore
from .vocabulary import COMMON_NAMES, FILTERS, names_of_sheets, names_of_study, names_of_tables


def write(
    study: Study, provenance: Provenance, sheets: list[ShownSheet], title: str, **texts: Any
) -> Document:
    """The report of a study. The templates also get `texts`, each under its name."""
    store = BlockStore()
    loader = TemplateLoader(study.run)
    templates = SandboxedEnvironment(
        loader=loader,
        autoescape=True,
        bytecode_cache=COMPILED,
        undefined=StrictUndefined,
        extensions=["jinja2.ext.do"],
    )
    templates.filters.update(FILTERS)
    templates.tests["mentions"] = lambda text, part: part in text
    quota_plans = quota_plans_of(study)
    names = names_of_study(study, quota_plans) | names_of_sheets(sheets) | names_of_tables(store)
    templates.globals.update(COMMON_NAMES | names, origin=provenance, title=title, **texts)
    try:
        blocks = numbered(parse(templates.get_template("report.html").render(), store.made))
    except InputError:
        raise
    except (TemplateError, TypeError, ValueError, LookupError, ArithmeticError) as error:
        loader.blame(error)
        raise
    loader.warn_of_unused()
    if any(result.is_of_sport for result in study.results):
        loader.warn_of_missing_sport()
    if any(quotas.has_failed for quotas in quota_plans):
        loader.warn_of_missing_proof()
    return _document(title, study.titles, blocks)


def _document(title: str, titles: Titles, blocks: list[Block]) -> Document:
    project = printable(titles.project.partition("\n")[0])
    office = printable(titles.office.partition("\n")[0])
    number = f"Projekt-Nr. {titles.number}" if titles.number else ""
    issue = printable(german.joined(", ", number, f"Version {titles.version}"))
    unprinted = [one for one in blocks if isinstance(one, TableBlock) and one.is_workbook_only]
    return Document(
        title=german.joined(": ", title, project),
        author=office,
        header=(project or title, issue),
        footer=office,
        blocks=[block for block in blocks if block not in unprinted],
        workbook_tables=unprinted,
    )
