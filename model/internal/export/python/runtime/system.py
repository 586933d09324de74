"""The arguments of one call, checked. Vectors are kept as [axis][particle]."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np

from .arrays import Array, join, known, like, zero_like
from .dual import exp
from .neighbours import Cell, Sites, find_pairs
from .tables import MODEL, WEIGHTS


def checked_weights(weights: Any) -> dict[str, Array]:
    """Returns them by their own names, which torch.compile gives a prefix."""
    if weights is not None and not hasattr(weights, "items"):
        raise ValueError("give weights by name, as model.state_dict() does")
    checked = {}
    for name, values in (weights or {}).items():
        name = name.replace("_orig_mod.", "")
        if name == "metadata":  # of an npz file
            continue
        if name not in WEIGHTS:
            raise ValueError(f"no weight is called {name!r}: {list(WEIGHTS)}")
        if tuple(np.shape(values)) != WEIGHTS[name].shape:
            raise ValueError(
                f"{name} has the shape {tuple(np.shape(values))}, "
                f"but needs {WEIGHTS[name].shape}"
            )
        checked[name] = values
    return checked


class Weights(dict[str, Array]):
    """The weights as matrices, and any other constant of their kind."""

    def __init__(self, given: dict[str, Array], zero: Array) -> None:
        self.zero = zero
        for name, values in {**WEIGHTS, **given}.items():
            self[name] = like(values, zero).reshape(len(values), -1)

    def full(self, rows: int, value: float) -> Array:
        return like(np.full((rows, 1), value), self.zero)


class System:
    def __init__(
        self, positions: Array, types: Any, masses: Array, charges: Array,
        box: Array, weights: Any = None, names: Any = None,
        t: float = 0.0, columns: Any = None, velocities: Array = None,
    ) -> None:
        shape = tuple(np.shape(positions))
        if len(shape) != 2 or shape[0] < 1 or not 1 <= shape[1] <= 3:
            raise ValueError(
                f"positions have the shape {shape}, but must be "
                "[particle][axis], with one to three axes"
            )
        self.count, self.axes = shape
        if MODEL.particles not in (0, self.count):
            raise ValueError(
                f"the model holds for {MODEL.particles} particles, "
                f"and not for {self.count}"
            )
        given = checked_weights(weights)
        self.zero = zero_like(positions, velocities, *given.values())
        self.w = Weights(given, self.zero)
        self.q = self.vectors("positions", positions)
        self.v = self.vectors("velocities", velocities)
        self.known_positions = known(positions)
        self.check_axes()
        self.cell = Cell(box, self.zero)
        if self.cell.is_periodic and MODEL.needs_open_space:
            raise ValueError("the model needs open space: leave box out")
        self.types = self.labels("types", types)
        self.given_names = self.labels("names", names)
        self.given_masses = self.numbers("masses", masses)
        self.given_charges = self.numbers("charges", charges)
        self.time = like(t, self.zero) + self.zeros(1)
        self.columns = [self.column(columns, name) for name in MODEL.columns]
        self.check_types()

    def column(self, columns: Any, name: str) -> Array:
        if columns is None or name not in columns:
            raise ValueError(f"give columns, with {name!r} for each particle")
        return self.numbers(name, columns[name])

    def check_shape(self, what: str, values: Any, *shape: int) -> None:
        if tuple(np.shape(values)) != shape:
            raise ValueError(
                f"{what} have the shape {tuple(np.shape(values))}, "
                f"but the positions need {shape}"
            )

    def vectors(self, what: str, values: Array) -> Array:
        if values is None:
            return None
        self.check_shape(what, values, self.count, self.axes)
        return join([like(values, self.zero).T, self.zeros(3 - self.axes)], 0)

    def numbers(self, what: str, values: Array) -> Array:
        if values is None:
            return None
        self.check_shape(what, values, self.count)
        return like(values, self.zero)[None]

    def labels(self, what: str, values: Any) -> list[str] | None:
        if values is None:
            return None
        self.check_shape(what, values, self.count)
        return [str(label) for label in np.asarray(values)]

    def zeros(self, rows: int) -> Array:
        return like(np.zeros((rows, self.count)), self.zero)

    def check_axes(self) -> None:
        if self.known_positions is not None:
            beyond = self.known_positions[:, MODEL.dimensions:]
            if (beyond != beyond[0]).any():
                raise ValueError(f"the model has {MODEL.dimensions} axes")

    def check_types(self) -> None:
        if len(MODEL.types) > 1 and self.types is None:
            raise ValueError(f"give types: each one of {MODEL.types}")
        allowed = MODEL.types or MODEL.trained_types
        unknown = set(self.types or []) - {*allowed, *MODEL.trained_types}
        if allowed and unknown:
            raise ValueError(f"no law for type {min(unknown)!r}: {allowed}")

    @cached_property
    def names(self) -> list[str]:
        names = self.given_names or MODEL.names
        if len(names) != self.count or not set(MODEL.named) <= set(names):
            raise ValueError(
                f"give names: one for each of the {self.count} particles, "
                f"with the model's {len(MODEL.named)}, like {MODEL.named[:3]}"
            )
        return names

    def numbered(self, sites: list[list[str]], size: int) -> Array:
        """Returns the members of named sites, as [member][site]."""
        number = {name: i for i, name in enumerate(sites and self.names)}
        members = [[number[name] for name in site] for site in sites]
        return np.array(members, dtype=int).reshape(-1, size).T

    def classes(self, types: list[str]) -> Array:
        """Returns each one's place among types. Without a type, by name."""
        if len(types) < 2:
            return np.zeros(self.count, dtype=int)
        place = {name: i for i, name in enumerate(types)}
        place.update({pin: 0 for pin in MODEL.pins if pin not in place})
        labels = self.types or self.names
        for i, label in enumerate(labels):
            if label not in place and not self.is_pinned(i):
                raise ValueError(f"no law for type {label!r}: {types}")
        return np.array([place.get(label, 0) for label in labels])

    def is_pinned(self, particle: int) -> bool:
        return bool(MODEL.pins) and self.names[particle] in MODEL.pins

    @cached_property
    def pairs(self) -> Sites:
        return find_pairs(self.q, self.known_positions, self.cell)

    @property
    def charges(self) -> Array:
        if self.given_charges is None:
            raise ValueError("the law depends on the charges: give charges")
        return self.given_charges

    @cached_property
    def masses(self) -> Array:
        """Those that the model has learned, or else the given ones."""
        learned, places = np.full(self.count, np.nan), np.full(self.count, -1)
        if MODEL.learned_masses:
            by_type = MODEL.learns_masses_by_type
            for i, label in enumerate(by_type and self.types or self.names):
                guess, place = MODEL.learned_masses.get(label, (np.nan, None))
                learned[i], places[i] = guess, -1 if place is None else place
        is_other = np.isnan(learned)
        masses = like(np.where(is_other, 0, learned)[None], self.zero)
        if MODEL.learned_masses:
            logs = join([self.w["log_masses"].T, self.w.full(1, 0)])
            masses = masses * exp(logs[:, places])
        if self.given_masses is None:
            return masses + like(self.usual_masses(is_other), self.zero)
        given = known(self.given_masses)
        if MODEL.needs_unit_masses and given is not None and any(given[0] - 1):
            raise ValueError("the Lagrangian is for masses of 1")
        return masses + self.given_masses * like(is_other, self.zero)

    def usual_masses(self, needed: Array) -> Array:
        masses = np.zeros(self.count)
        for i in np.flatnonzero(needed):
            label = self.types[i] if self.types else ""
            pin = 1.0 if self.is_pinned(int(i)) else np.nan
            masses[i] = MODEL.masses.get(label, MODEL.masses.get("", pin))
        if np.isnan(masses).any():
            raise ValueError("give masses: the model has none for these types")
        return masses

    def as_given(self, vectors: Array) -> Array:
        return vectors[:self.axes].T

    def forces_from(self, gradient: Array) -> Array:
        return self.as_given(-MODEL.energy_unit * gradient)

    def in_files_unit(self, energy: Array) -> Array:
        offsets = MODEL.offsets
        if len(offsets) == 1:
            offset = self.count * sum(offsets.values())
        else:
            offset = sum(offsets.get(label, 0) for label in self.types or [])
        return MODEL.energy_unit * (energy + offset)
