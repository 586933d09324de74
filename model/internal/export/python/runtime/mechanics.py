"""Solves the equations of motion for the accelerations."""

from __future__ import annotations

from types import SimpleNamespace
from typing import Callable

import numpy as np

from .arrays import Array, Tally, join, library, like
from .dual import seeded, slopes
from .engine import as_column, as_vectors, batches, potential
from .neighbours import listed_sites
from .system import System
from .tables import MODEL


def solve_motion(system: System) -> Array:
    """Returns the accelerations. Below, a column has all coordinates."""
    if MODEL.whole_lagrangian:
        force, divide_by_mass = euler_lagrange(system)
    else:
        force, divide_by_mass = as_column(forces_on(system)), inertia(system)
    free = divide_by_mass(force)
    if not MODEL.links and not MODEL.pins:
        return as_vectors(free)
    gradients, turning = constraints(system)
    pushes = divide_by_mass(gradients.T)
    solve = library(free).linalg.solve
    multipliers = solve(gradients @ pushes, gradients @ free + turning)
    return as_vectors(free - pushes @ multipliers)


def forces_on(system: System) -> Array:
    """Returns all but those of links, in mass length / time²."""
    if MODEL.whole_acceleration:
        q, v = as_column(system.q), as_column(system.v)
        accelerations = MODEL.whole_acceleration(q, v, system.w)
        return system.masses * as_vectors(accelerations)
    forces = Tally(system.zeros(3))
    for term in MODEL.frictions:
        for batch, function in batches(system, term):
            force = batch.values(function)
            for members, direction in zip(batch.members, (1, -1)):
                forces.add(members, direction * force)
    gradient = potential(system, True).gradient
    return MODEL.force_unit * (forces.sums() - gradient)


def inertia(system: System) -> Callable[[Array], Array]:
    """Returns the division of columns by the mass matrix."""
    if MODEL.kinetic is None:
        masses = as_column(join([system.masses] * 3, 0))
        return lambda columns: columns / masses
    [v] = seeded([system.v], twice=True)
    site = SimpleNamespace(velocity=lambda _: v, mass=lambda _: system.masses)
    zeros = like(np.zeros((3, 3, system.count)), system.zero)
    hessians = slopes(MODEL.kinetic(site, system.w).slope, zeros)
    blocks = hessians.reshape(9, -1).T.reshape(-1, 3, 3)
    solve = library(blocks).linalg.solve
    return lambda x: solve(blocks, x.reshape(system.count, 3, -1)).reshape(
        x.shape
    )


def euler_lagrange(system: System) -> tuple[Array, Callable[[Array], Array]]:
    """Returns the force and the inertia of a Lagrangian L(q, v)."""
    n, q, v = 3 * system.count, as_column(system.q), as_column(system.v)
    lagrangian = MODEL.whole_lagrangian(*seeded([q, v], twice=True), system.w)
    zeros = like(np.zeros((2 * n, 2 * n, 1)), q)
    gradient = slopes(lagrangian.value, zeros[0])
    hessian = slopes(lagrangian.slope, zeros)[..., 0]
    solve = library(q).linalg.solve
    force = gradient[:n] - hessian[n:, :n] @ v
    return force, lambda columns: solve(hessian[n:, n:], columns)


def constraints(system: System) -> tuple[Array, Array]:
    """Returns G and Ġv of the links and pins, where G a + Ġ v must be 0."""
    ends = system.numbered(MODEL.links, 2)
    [pins] = system.numbered([[name] for name in MODEL.pins], 1)
    unit = np.eye(system.count)
    signs = like(unit[ends[0]] - unit[ends[1]], system.zero)
    arms = listed_sites(system.q, ends, system.cell).vectors
    of_links = signs[:, :, None] * arms.T[:, None, :]
    of_links = of_links.reshape(len(MODEL.links), 3 * system.count)
    of_pins = like(np.kron(unit[pins], np.eye(3)), system.zero)
    parting = signs @ system.v.T
    turning = (parting * parting).sum(1)[:, None]
    still = system.w.full(3 * len(pins), 0)
    return join([of_links, of_pins], 0), join([turning, still], 0)
