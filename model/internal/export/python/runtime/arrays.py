"""One way to compute with the arrays of NumPy, PyTorch and JAX."""

from __future__ import annotations

import importlib
import sys
from typing import Any

import numpy as np


Array = Any


def library(x: Array) -> Any:
    """Returns the module that computes with x."""
    torch, jax = sys.modules.get("torch"), sys.modules.get("jax")
    if torch is not None and isinstance(x, torch.Tensor):
        return torch
    if jax is not None and isinstance(x, jax.Array):
        return importlib.import_module("jax.numpy")
    return np


def like(values: Any, x: Array) -> Array:
    """Returns values as an array of the same kind as x."""
    xp = library(x)
    if xp.__name__ != "torch":
        return xp.asarray(values, dtype=x.dtype)
    if library(values) is np:
        values = np.array(values)
    return xp.as_tensor(values, dtype=x.dtype, device=x.device)


def zero_like(*given: Any) -> Array:
    """Returns a floating zero, of the first kind given that is not NumPy's."""
    for x in given:
        xp = library(x)
        if xp is not np and "float" in str(x.dtype):
            return like(0.0, x)
    xp = library(given[0])
    return np.zeros(()) if xp is np else xp.zeros(())


def known(x: Array) -> Array:
    """Returns x for NumPy, or None while jax.jit is tracing it."""
    name = library(x).__name__
    if name == "torch":
        x = x.detach().cpu().numpy()
    elif name == "jax.numpy":
        x = sys.modules["jax"].lax.stop_gradient(x)
    try:
        return np.asarray(x, dtype=float)
    except TypeError:
        return None


def join(parts: list[Array], axis: int = -1) -> Array:
    xp = library(parts[0])
    return (xp.cat if xp.__name__ == "torch" else xp.concatenate)(parts, axis)


class Tally:
    """Adds up columns of numbers for the particles that they belong to."""

    def __init__(self, zeros: Array) -> None:
        self.zeros = zeros
        self.owners, self.columns = [np.arange(zeros.shape[1])], [zeros]

    def add(self, owners: Array, columns: Array) -> None:
        self.owners.append(owners)
        self.columns.append(columns)

    def sums(self) -> Array:
        owners, columns = np.concatenate(self.owners), join(self.columns)
        xp = library(columns)
        if xp is np:
            return np.array([np.bincount(owners, row) for row in columns])
        if xp.__name__ == "torch":
            index = xp.as_tensor(owners, device=columns.device)
            return self.zeros.index_add(1, index, columns)
        return self.zeros.at[:, owners].add(columns)
