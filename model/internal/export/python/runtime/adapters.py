"""The model for ASE and for PyTorch, which are imported only here."""

from __future__ import annotations

import importlib
from typing import Any

import numpy as np

from .api import energy, forces
from .arrays import Array
from .engine import potential
from .system import System
from .tables import MODEL, WEIGHTS


def Calculator(types: dict[str, str] | None = None) -> Any:
    """Returns a calculator for ASE, with energy, forces and stress.

    types gives the model's type for each element, if the two differ.
    A model of one type that is no element suits any one element.
    """
    base = importlib.import_module("ase.calculators.calculator").Calculator

    def calculate(self: Any, atoms: Any = None, *rest: Any) -> None:
        base.calculate(self, atoms, *rest)
        self.results = results_for(self.atoms, types or {})

    properties = ["energy", "free_energy", "forces", "stress"]
    members = {
        "calculate": calculate,
        "implemented_properties": properties,
        "__reduce__": lambda self: (Calculator, (types,)),
    }
    return type("MCLNN", (base,), members)()


def results_for(atoms: Any, types: dict[str, str]) -> dict[str, Any]:
    to_ev, to_angstrom = MODEL.electronvolts, MODEL.angstroms
    symbols = atoms.get_chemical_symbols()
    elements = importlib.import_module("ase.data").chemical_symbols[1:]
    only = MODEL.trained_types
    if len(only) == 1 and only[0] not in elements and len(set(symbols)) == 1:
        types = {symbols[0]: only[0], **types}
    system = System(
        atoms.positions / to_angstrom,
        [types.get(symbol, symbol) for symbol in symbols],
        atoms.get_masses(),
        atoms.get_initial_charges(),
        np.array(atoms.cell) * atoms.pbc[:, None] / to_angstrom,
        columns=atoms.arrays,
    )
    found = potential(system, True)
    total = float(to_ev * system.in_files_unit(found.energy))
    results = {
        "energy": total,
        "free_energy": total,
        "forces": to_ev / to_angstrom * system.forces_from(found.gradient),
    }
    if atoms.pbc.all():
        virial = to_ev * MODEL.energy_unit * (found.virial + found.virial.T)
        voigt = [0, 4, 8, 5, 2, 1]
        results["stress"] = virial.flat[voigt] / (2 * atoms.get_volume())
    return results


def Module() -> Any:
    """Returns a torch.nn.Module whose parameters are the WEIGHTS.

    It takes what energy takes, and returns the energy and the forces.
    """
    torch = importlib.import_module("torch")

    def forward(self: Any, positions: Array, **more: Any) -> Any:
        more["weights"] = dict(self.named_parameters())
        return energy(positions, **more), forces(positions, **more)

    members = {
        "forward": forward,
        "__reduce__": lambda self: (Module, (), self.__dict__),
    }
    root = type("MCLNN", (torch.nn.Module,), members)()
    for name, values in WEIGHTS.items():
        owner = root
        *path, last = name.split(".")
        for step in path:
            if not hasattr(owner, step):
                owner.add_module(step, torch.nn.Module())
            owner = getattr(owner, step)
        setattr(owner, last, torch.nn.Parameter(torch.tensor(values)))
    return root
