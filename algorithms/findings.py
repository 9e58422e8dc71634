"""How the calculation reports bad input, what it repaired or assumed, and its progress."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

NAMED_FEATURES = 10


class InputError(ValueError):
    """Input that cannot give a right result. The message says what would."""


class FeatureError(InputError):
    """One feature is at fault."""

    def __init__(self, origin: Origin, problem: str, field: str | None) -> None:
        super().__init__(origin, problem, field)
        self.origin, self.problem, self.field = origin, problem, field

    def __str__(self) -> str:
        origin, field = self.origin, f", field '{self.field}'" if self.field else ""
        return f"Layer '{origin.layer}', {origin.NOUN} {origin}{field}: {self.problem}"


class Cancelled(Exception):
    """The user stopped the run."""


@dataclass(frozen=True)
class Origin:
    """The feature that something stems from, as messages name it."""

    NOUN = "feature"

    layer: str
    id: int
    name: str | None = None

    def __str__(self) -> str:
        return f"{self.id} ('{self.name}')" if self.name else str(self.id)

    @property
    def label(self) -> str:
        """What result tables call the feature."""
        return self.name or str(self.id)

    def error(self, problem: str, field: str | None = None) -> InputError:
        return FeatureError(self, problem, field)


class Findings:
    """Collects warnings; those of one kind become one message that counts the features."""

    def __init__(self) -> None:
        self._found: dict[tuple[str, str], dict[Origin, None]] = {}

    def warn(self, message: str) -> None:
        self._found.setdefault(("", message), {})

    def add(self, origin: Origin, message: str) -> None:
        self._found.setdefault((origin.layer, message), {})[origin] = None

    def add_all(self, origins: Iterable[Origin], message: str) -> None:
        for origin in origins:
            self.add(origin, message)

    def add_at(self, origin: Origin, message: str, place: Sequence[float]) -> None:
        """With the place of the trouble in local metres, for those who map it."""
        self.add(origin, message)

    def refuse(self, error: InputError) -> None:
        """Stops a calculation. A check of the model notes it instead, and goes on."""
        raise error

    def messages(self) -> list[str]:
        return [
            _counted(layer, message, list(origins)) if origins else message
            for (layer, message), origins in self._found.items()
        ]


def _counted(layer: str, message: str, origins: list[Origin]) -> str:
    count = f"{len(origins)} feature" + ("s" if len(origins) > 1 else "")
    named = ", ".join(map(str, origins[:NAMED_FEATURES]))
    more = ", …" if len(origins) > NAMED_FEATURES else ""
    return f"Layer '{layer}', {count}: {message} Concerned: {named}{more}."


@dataclass(frozen=True)
class Progress:
    """The link from a long calculation to whoever waits for it."""

    report: Callable[[float], None] = lambda share: None
    is_cancelled: Callable[[], bool] = lambda: False

    def check(self) -> None:
        if self.is_cancelled():
            raise Cancelled

    def part(self, start: float, end: float) -> Progress:
        """The progress of a step that takes this part of the whole."""
        return Progress(lambda share: self.report(start + share * (end - start)), self.is_cancelled)

    def __reduce__(self) -> tuple[type, tuple[()]]:
        """Nobody watches a copy in another process."""
        return Progress, ()


UNWATCHED = Progress()
