"""Checks that ASE reads a trajectory as mclnn does.

Usage: check_ase.py FILE ASE_FORMAT CSV, where CSV is what `mclnn inspect --csv` printed.
"""

import csv
import itertools
import sys

import ase.io
import numpy as np


def main(path: str, ase_format: str, table: str) -> None:
    with open(table, encoding="utf-8") as file:
        by_frame = itertools.groupby(csv.DictReader(file), lambda r: (r.get("trajectory"), r.get("time"), r.get("frame")))
        frames = [list(rows) for _, rows in by_frame]
    images = ase.io.read(path, ":", ase_format)
    assert len(images) == len(frames), (len(images), len(frames))
    for atoms, rows in zip(images, frames):
        difference = np.array([[float(row[axis]) for axis in "xyz"] for row in rows]) - atoms.positions
        if ase_format == "lammps-dump-text":
            # ASE ignores image flags, and leaves the origin out of scaled coordinates.
            difference -= difference[0]
            cells = np.linalg.solve(atoms.cell.array.T, difference.T).T
            difference -= np.round(cells) @ atoms.cell.array
        elif "momenta" in atoms.arrays:
            velocities = atoms.get_velocities()
            np.testing.assert_allclose([[float(row["v" + axis]) for axis in "xyz"] for row in rows], velocities, atol=1e-12)
            np.testing.assert_allclose([float(row["mass"]) for row in rows], atoms.get_masses())
        np.testing.assert_allclose(difference, 0, atol=1e-9)


if __name__ == "__main__":
    main(*sys.argv[1:])
