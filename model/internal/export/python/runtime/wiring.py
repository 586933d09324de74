"""A system as a graph network sees it, with a column for each node or edge."""

from __future__ import annotations

import numpy as np

from .arrays import Array, like
from .dual import by_columns
from .system import System
from .tables import MODEL


class Wiring:
    """The edges are the bonds and links, or all pairs if there are none."""

    def __init__(self, system: System, positions: Array) -> None:
        self.system = system
        self.positions, self.velocities = positions, system.v
        bonds = np.array(MODEL.bonds or [], dtype=int).reshape(-1, 2).T
        self.ends = np.hstack([bonds, system.numbered(MODEL.links, 2)])
        if self.ends.size == 0:
            self.ends = np.array(np.triu_indices(system.count, 1))

    @property
    def types(self) -> Array:
        unit = np.eye(max(len(MODEL.types), 1))
        return like(unit[self.system.classes(MODEL.types)].T, self.system.zero)

    @property
    def masses(self) -> Array:
        return self.system.masses

    def at_end(self, end: int, x: Array) -> Array:
        """Gives each edge the column of its first or second node."""
        return by_columns(lambda x: x[..., self.ends[end]], x)

    def into_end(self, end: int, x: Array) -> Array:
        """Adds each edge's column to that node."""
        owners = np.eye(self.system.count)[self.ends[end]]
        return by_columns(lambda x: x @ like(owners, x), x)

    def energy(self) -> Array:
        energies = MODEL.node_energies(self, self.system.w)
        return by_columns(lambda x: x.sum(-1)[..., None], energies)


def by_node(column: Array) -> Array:
    """Returns a column of all coordinates as [axis][particle]."""

    def turned(x: Array) -> Array:
        return x.reshape(*x.shape[:-2], -1, 3).swapaxes(-1, -2)

    return by_columns(turned, column)
