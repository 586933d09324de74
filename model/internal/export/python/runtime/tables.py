"""An empty model, which an export replaces by its own."""

from __future__ import annotations

from .arrays import Array
from .description import Model


MODEL = Model()
WEIGHTS: dict[str, Array] = {}
METADATA = "{}"
