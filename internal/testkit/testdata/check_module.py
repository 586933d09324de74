"""Runs exported modules on the cases of testkit.CheckModules.

Usage: check_module.py numpy|torch|jax CASES
"""

import importlib
import json
import runpy
import sys
import traceback
from functools import partial
from pathlib import Path
from typing import Any, Dict

import numpy as np


def close(what: str, got: Any, want: Any, tolerance: float = 1e-8) -> None:
    got, want = np.asarray(got), np.asarray(want)
    assert got.shape == want.shape, (what, got.shape, want.shape)
    error, size = np.abs(got - want).max(), np.abs(want).max()
    assert error <= tolerance * size, f"{what}: off by {error:.3g} in {size:.3g}"


class Case:
    def __init__(self, given: Dict[str, Any]) -> None:
        law = runpy.run_path(given["module"])
        self.q, self.v, self.a = (np.reshape(given[key], (-1, 3)) for key in ("positions", "velocities", "accelerations"))
        functions = (law[name] for name in ("energy", "forces", "accelerations"))
        self.energy, self.forces, self.accelerations = (partial(f, **given["keywords"]) for f in functions)
        self.weights = law["WEIGHTS"]
        self.has_energy = law["MODEL"].has_energy

    def in_numpy(self) -> None:
        close("accelerations", self.accelerations(self.q, self.v), self.a)
        assert "torch" not in sys.modules and "jax" not in sys.modules

    def in_torch(self) -> None:
        torch = importlib.import_module("torch")
        q, v = torch.tensor(self.q, requires_grad=True), torch.tensor(self.v)
        weights = {name: torch.tensor(values, requires_grad=True) for name, values in self.weights.items()}
        a = self.accelerations(q, v, weights=weights)
        close("accelerations", a.detach(), self.a)
        a.square().sum().backward()
        self.check_gradient({name: w.grad.numpy() for name, w in weights.items() if w.grad is not None})
        if self.has_energy:
            close("autograd", -torch.autograd.grad(self.energy(q), q)[0], self.forces(q).detach())

    def check_gradient(self, gradient: Dict[str, Any]) -> None:
        """Compares that of the squared accelerations by the weights with a finite difference."""
        rng, step = np.random.default_rng(0), 1e-5
        direction = {name: rng.normal(size=w.shape) for name, w in self.weights.items()}

        def loss(distance: float) -> float:
            moved = {name: w + distance * direction[name] for name, w in self.weights.items()}
            return float(np.square(self.accelerations(self.q, self.v, weights=moved)).sum())

        slope = (8 * (loss(step) - loss(-step)) - loss(2 * step) + loss(-2 * step)) / (12 * step)
        close("gradient by the weights", sum((g * direction[name]).sum() for name, g in gradient.items()), slope, 1e-4)

    def in_jax(self) -> None:
        jax = importlib.import_module("jax")
        jax.config.update("jax_enable_x64", True)
        jax.config.update("jax_disable_most_optimizations", True)  # which compiles sooner

        def everything(q: Any, v: Any, weights: Any) -> Any:
            slope = -jax.grad(self.energy)(q) if self.has_energy else 0
            return self.accelerations(q, v, weights=weights), slope

        a, slope = jax.jit(everything)(self.q, self.v, self.weights)
        close("accelerations under jit", a, self.a)
        if self.has_energy:
            close("autograd under jit", slope, self.forces(self.q))


if __name__ == "__main__":
    failures = 0
    for given in json.loads(Path(sys.argv[2]).read_text(encoding="utf-8")):
        try:
            getattr(Case(given), "in_" + sys.argv[1])()
        except Exception:
            failures += 1
            print(given["name"], traceback.format_exc(limit=-3), sep=": ")
    sys.exit(min(failures, 1))
