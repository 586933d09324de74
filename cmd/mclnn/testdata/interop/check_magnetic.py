"""Integrates generated.npz again with SciPy, from forces derived by hand.

The system is that of extensions/magnetic, with a drag of 0.2.
"""

from typing import Any

import numpy as np
from scipy.integrate import solve_ivp

Array = Any
FIELD, TRAP, DRAG = 0.8, 0.7, 0.2


def rates(_: float, state: Array) -> Array:
    q, v = state.reshape(2, -1, 3)
    a = np.cross(v, [0, 0, FIELD]) - TRAP * q * [1, 1, 0] - DRAG * v
    d = q[:, None] - q
    r = np.linalg.norm(d, axis=2, keepdims=True) + np.eye(len(q))[..., None]
    a += (np.exp(-r / 2) * (1 / r + 0.5) / r**2 * d).sum(axis=1)
    return np.ravel([v, a])


arrays = np.load("generated.npz")
for q, v in zip(arrays["positions"], arrays["velocities"]):
    times = 0.1 * np.arange(len(q))
    states = solve_ivp(rates, (0, times[-1]), np.ravel([q[0], v[0]]), "DOP853", times, rtol=1e-12, atol=1e-12).y
    error = np.abs(states.T - np.stack([q, v], axis=1).reshape(len(q), -1)).max()
    assert error < 1e-6, error
