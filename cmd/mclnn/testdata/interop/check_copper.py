"""Relaxes copper with law.py in ASE, and prints its lattice constant and the peak memory in GB for 4,000 atoms.

It also checks the module's refusals.
"""

import importlib
import resource
import sys
from typing import Any

import numpy as np
from ase.build import bulk
from ase.constraints import ExpCellFilter
from ase.optimize import BFGS


def refuses(message: str, *args: Any, **keywords: Any) -> None:
    try:
        law.accelerations(*args, **keywords)
    except ValueError as error:
        assert message in str(error), error
    else:
        raise AssertionError("no error says " + message)


if __name__ == "__main__":
    sys.path.insert(0, ".")
    law: Any = importlib.import_module("law")
    cell = bulk("Cu", a=3.7, cubic=True)
    cell.calc = law.Calculator()
    BFGS(ExpCellFilter(cell), logfile=None).run(fmax=1e-6)

    large = cell.repeat(10)
    large.calc = law.Calculator()
    assert abs(large.get_potential_energy() / cell.get_potential_energy() / 1000 - 1) < 1e-9
    print(cell.cell[0, 0], resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6)

    q = cell.positions
    refuses("[particle][axis]", q.T, q.T)
    refuses("velocities have the shape (2, 3)", q, q[:2])
    refuses("masses have the shape (3,)", q, q, masses=np.ones(3))
    refuses("box has the shape", q, q, box=np.ones(6))
    refuses("no weight is called 'w'", q, q, weights={"w": q})
    refuses("no law for type 'Zn'", q, q, types=["Zn"] * 4)
