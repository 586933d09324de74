"""The functions to call."""

from __future__ import annotations

from typing import Any

import numpy as np

from .arrays import Array
from .engine import potential
from .mechanics import solve_motion
from .system import System, checked_weights
from .tables import METADATA, WEIGHTS


def energy(
    positions: Array, *, types: Any = None, masses: Array = None,
    charges: Array = None, box: Array = None, t: float = 0.0,
    weights: Any = None, names: Any = None, columns: Any = None,
) -> Array:
    """Returns the potential energy, in the unit of the training data.

    positions  [particle][axis], with one to three axes
    types      the name of each particle's type
    masses     by default those of the types in training
    charges    for a law that depends on them
    box        the edges of a periodic cell, or its vectors as rows;
               an edge of 0 is not periodic
    t          the time, for a law that depends on it
    weights    some or all of WEIGHTS, in place of the trained ones
    names      each particle's, if bonds or links name only some
    columns    other numbers of each particle by name, such as a radius
    """
    system = System(
        positions, types, masses, charges, box, weights, names, t, columns
    )
    return system.in_files_unit(potential(system, False).energy)


def forces(
    positions: Array, *, types: Any = None, masses: Array = None,
    charges: Array = None, box: Array = None, t: float = 0.0,
    weights: Any = None, names: Any = None, columns: Any = None,
) -> Array:
    """Returns minus the gradient of the energy, shaped like positions."""
    system = System(
        positions, types, masses, charges, box, weights, names, t, columns
    )
    return system.forces_from(potential(system, True).gradient)


def accelerations(
    positions: Array, velocities: Array, *, types: Any = None,
    masses: Array = None, charges: Array = None, box: Array = None,
    t: float = 0.0, weights: Any = None, names: Any = None,
    columns: Any = None,
) -> Array:
    """Returns them with any friction, links and kinetic energy."""
    if velocities is None:
        raise ValueError("give velocities, which may be zeros")
    system = System(
        positions, types, masses, charges, box, weights, names, t, columns,
        velocities,
    )
    return system.as_given(solve_motion(system))


def save(path: str, weights: Any) -> None:
    """Writes weights as an npz file that every mclnn command takes."""
    if not str(path).endswith(".npz"):
        raise ValueError(f"{path} must end in .npz")
    arrays = {**WEIGHTS, "metadata": np.array(METADATA)}
    for name, values in checked_weights(weights).items():
        if hasattr(values, "detach"):
            values = values.detach().cpu().double()
        arrays[name] = np.asarray(values)
    np.savez(path, **arrays)
