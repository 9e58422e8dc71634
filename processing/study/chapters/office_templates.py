"""Finds the report's templates: the office's own where it has them, else ours."""

from __future__ import annotations

import re
import traceback
from collections.abc import Callable
from pathlib import Path

from jinja2 import Environment, FileSystemLoader

from ....algorithms.core.errors import InputError
from ....algorithms.core.notices import warning
from ...run import Run
from ..document.markup import unclosed_tag
from ..study import given_path

TEMPLATES = Path(__file__).parents[1] / "templates"
_WITH_SPORT = ("criteria.html", "emission.html", "levels.html", "summary.html")
_JINJA = re.compile(r"(?s)\{#.*?#\}|\{%.*?%\}|\{\{.*?\}\}")
_LIKE_A_TEMPLATE = re.compile(r"\.(html?|txt)\b", re.IGNORECASE)


class TemplateLoader(FileSystemLoader):
    """Loads from the folder in the parameter TEMPLATES first, and tells what is wrong there."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self._folder = given_path(run, "TEMPLATES")
        self._loaded: dict[Path, str] = {}  # the files with their text
        if self._folder:
            _check_holds_templates(self._folder)
            run.input_files.update(map(str, self._folder.glob("*.html")))
        folders = [str(folder) for folder in (self._folder, TEMPLATES) if folder]
        super().__init__(folders, encoding="utf-8-sig")

    def get_source(
        self, environment: Environment, template: str
    ) -> tuple[str, str, Callable[[], bool]]:
        """A template's text, its file, and a test of whether that is unchanged."""
        try:
            text, file, is_current = super().get_source(environment, template)
        except UnicodeDecodeError:
            raise InputError(
                "report.template_encoding", "TEMPLATES: save '{file}' as UTF-8.", file=template
            ) from None
        # A tag that stays open would show only in a later chapter, or swallow it.
        if tag := unclosed_tag(_JINJA.sub("", text)):
            raise InputError(
                "report.unclosed_tag",
                "TEMPLATES: '{file}' does not close a {tag}.",
                "Correct it.",
                file=template,
                tag=tag,
            )
        self._loaded[Path(file).resolve()] = text
        return text, file, is_current

    def blame(self, error: Exception) -> None:
        """Refuse the run with the template's file and line, if an office's may have caused this."""
        calls = traceback.extract_tb(error.__traceback__)
        in_templates = [call for call in calls if call.filename.endswith(".html")]
        if self._folder and in_templates:
            raise InputError(
                "report.template_fault",
                "TEMPLATES: '{file}', line {line}: {error}.",
                "Correct it.",
                file=Path(in_templates[-1].filename).name,
                line=in_templates[-1].lineno,
                error=error,
            ) from None

    def warn_of_unused(self) -> None:
        """Name the office's files that had no effect, which would else go unnoticed."""
        for file in sorted(self._folder.iterdir()) if self._folder else ():
            text = self._loaded.get(file.resolve())
            if text is None and _LIKE_A_TEMPLATE.search(file.name):
                unused = warning(
                    "report.template_unused",
                    "TEMPLATES: '{file}' was not used.",
                    "Name it exactly as the .html file that it replaces.",
                    file=file.name,
                )
                self._run.log.note(unused)
            elif text is not None and not text.strip():
                empty = warning(
                    "report.template_empty",
                    "TEMPLATES: '{file}' is empty, so its part is missing.",
                    file=file.name,
                )
                self._run.log.note(empty)

    def warn_of_missing_sport(self) -> None:
        """For a study of sport: name the office's chapters that were written before it came."""
        for file, text in self._loaded.items():
            if file.name in _WITH_SPORT and "sport_" not in text and "sport.html" not in text:
                outdated = warning(
                    "report.template_without_sport",
                    "TEMPLATES: '{file}' says nothing of sports noise, so that is missing there.",
                    "Carry your changes over to a copy of today's file.",
                    file=file.name,
                )
                self._run.log.note(outdated)

    def warn_of_missing_proof(self) -> None:
        """For quotas that have failed: name the office's chapters that do not tell of it."""
        for file, text in self._loaded.items():
            if file.name == "summary.html" and "quota_plans" not in text:
                outdated = warning(
                    "report.template_without_proof",
                    "TEMPLATES: '{file}' does not say that the quotas have failed their proof.",
                    "Carry your changes over to a copy of today's file.",
                    file=file.name,
                )
                self._run.log.note(outdated)


def _check_holds_templates(folder: Path) -> None:
    names = sorted(file.name for file in TEMPLATES.glob("*.html"))
    if not any((folder / name).is_file() for name in names):
        raise InputError(
            "report.no_templates",
            "TEMPLATES: '{folder}' holds none of {names}.",
            "Copy those that you want to change from '{ours}'.",
            folder=folder,
            names=names,
            ours=TEMPLATES,
        )
