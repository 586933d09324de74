"""Integrates the first frames of generated.npz again, and compares the later ones.

Usage: check_generated.py verlet|rk4. The laws are those of own_law.toml.
"""

import sys
from typing import Any, Tuple

import numpy as np

Array = Any
arrays = np.load("generated.npz")
masses, types = arrays["masses"], arrays["types"]


def potential(r: Array, unlike: bool) -> Array:
    return -0.7 * np.arctan(r) / r if unlike else 2.5 * np.exp(-r / 0.8) + np.log(1 + r**2)


def accelerations(q: Array) -> Array:
    """Takes V's slope by a complex step, which is exact to round-off."""
    a = np.zeros_like(q)
    for i, j in zip(*np.triu_indices(len(masses), 1)):
        d = q[:, i] - q[:, j]
        r = np.linalg.norm(d, axis=1, keepdims=True)
        force = -potential(r + 1e-30j, types[i] != types[j]).imag / 1e-30 * d / r
        a[:, i] += force / masses[i]
        a[:, j] -= force / masses[j]
    return a


def verlet(q: Array, v: Array, h: float) -> Tuple[Array, Array]:
    v = v + h / 2 * accelerations(q)
    q = q + h * v
    return q, v + h / 2 * accelerations(q)


def rk4(q: Array, v: Array, h: float) -> Tuple[Array, Array]:
    a1 = accelerations(q)
    a2 = accelerations(q + h / 2 * v + h * h / 8 * a1)
    a3 = accelerations(q + h * v + h * h / 2 * a2)
    return q + h * v + h * h / 6 * (a1 + 2 * a2), v + h / 6 * (a1 + 4 * a2 + a3)


if __name__ == "__main__":
    step, steps, tolerance = {"verlet": (verlet, 10, 1e-12), "rk4": (rk4, 50, 1e-7)}[sys.argv[1]]
    q, v = arrays["positions"][:, 0], arrays["velocities"][:, 0]
    assert arrays["positions"].shape == (6, 20, 4, 3) and list(masses) == [1, 2, 3, 4]
    for frame in range(1, 20):
        for _ in range(steps):
            q, v = step(q, v, 0.1 / steps)
        error = max(np.abs(q - arrays["positions"][:, frame]).max(), np.abs(v - arrays["velocities"][:, frame]).max())
        assert error < tolerance, (frame, error)
