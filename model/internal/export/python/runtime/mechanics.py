"""Solves the equations of motion for the accelerations."""

from __future__ import annotations

from typing import Callable

import numpy as np

from .arrays import Array, Tally, join, library, like
from .dual import seeded, slopes
from .engine import as_column, as_vectors, batches, potential
from .neighbours import listed_sites
from .system import System
from .tables import MODEL
from .wiring import Wiring


def solve_motion(system: System) -> Array:
    """Returns the accelerations. Below, a column has all coordinates."""
    if MODEL.whole_lagrangian:
        force, divide_by_mass = euler_lagrange(system)
    else:
        inertial, divide_by_mass = inertia(system)
        force = as_column(forces_on(system) + inertial)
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
    if MODEL.node_accelerations:
        wiring = Wiring(system, system.q)
        return system.masses * MODEL.node_accelerations(wiring, system.w)
    if MODEL.whole_hamiltonian:
        q, p = as_column(system.q), as_column(system.masses * system.v)
        energy = MODEL.whole_hamiltonian(*seeded([q]), p, system.w)
        return -as_vectors(slopes(energy, 0 * q))
    forces = Tally(system.zeros(3))
    for term in MODEL.frictions + MODEL.dissipations:
        for batch, function in batches(system, term):
            if term in MODEL.frictions:
                force = batch.values(function)
            else:
                [batch.seeded_velocity] = seeded([batch.velocity(0)])
                zeros = 0 * batch.position
                force = -slopes(batch.values(function), zeros)
            for members, direction in zip(batch.members, (1, -1)):
                forces.add(members, direction * force)
    gradient = potential(system, True).gradient
    return MODEL.force_unit * (forces.sums() - gradient)


def inertia(system: System) -> tuple[Array, Callable[[Array], Array]]:
    """Returns the kinetic part's force, and the division by the masses."""
    if MODEL.kinetic is None:
        masses = as_column(join([system.masses] * 3, 0))
        return system.zeros(3), lambda columns: columns / masses
    forces, hessians = Tally(system.zeros(3)), Tally(system.zeros(9))
    for batch, function in batches(system, MODEL.kinetic):
        v, count = batch.velocity(0), batch.members.shape[1]
        inputs = seeded([v, batch.position, batch.time], twice=True)
        batch.seeded_velocity, batch.position, batch.time = inputs
        kinetic = batch.values(function)
        zeros = like(np.zeros((7, 7, count)), system.zero)
        by_position = slopes(kinetic.value, zeros[0])[3:6]
        of_momentum = slopes(kinetic.slope, zeros)[:3]
        carried = (of_momentum[:, 3:6] * v).sum(1) + of_momentum[:, 6]
        forces.add(batch.members[0], by_position - carried)
        hessians.add(batch.members[0], of_momentum[:, :3].reshape(9, count))
    blocks = hessians.sums().T.reshape(-1, 3, 3)
    solve = library(blocks).linalg.solve

    def divide(columns: Array) -> Array:
        by_particle = columns.reshape(system.count, 3, -1)
        return solve(blocks, by_particle).reshape(columns.shape)

    return forces.sums(), divide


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
