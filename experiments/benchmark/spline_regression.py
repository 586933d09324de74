"""The yardstick for `mclnn fit`: a linear regression of a pair force, with no rollout.

Usage: spline_regression.py DUMP INTERVAL CUTOFF

DUMP is a LAMMPS dump of unit masses in a periodic, rectangular box. The script regresses
second differences of the positions on Numerov's mean of the accelerations, with the
force a cubic spline. It prints a distance and its force on each line.
"""

import gzip
import sys

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import BSpline
from scipy.sparse import csr_matrix
from scipy.spatial import cKDTree

Array = NDArray[np.float64]
COEFFICIENTS = 40
DEGREE = 3


def read_dump(path: str) -> tuple[Array, Array]:
    """Return the positions, by frame, atom and axis, and the edges of the box."""
    with gzip.open(path, "rt") if path.endswith(".gz") else open(path) as file:
        lines = file.read().splitlines()
    atoms, columns = int(lines[3]), lines[8].split()[2:]
    edges = np.diff(np.loadtxt(lines[5:8])).ravel()
    scaled = "xs" in columns
    first = columns.index("xs" if scaled else "x")
    frames = []
    for start in range(9, len(lines), atoms + 9):
        rows = np.loadtxt(lines[start:start + atoms])
        frames.append(rows[np.argsort(rows[:, 0]), first:first + 3])
    return np.array(frames) * (edges if scaled else 1) % edges, edges


def nearest_image(d: Array, edges: Array) -> Array:
    """Return the shortest images of displacements."""
    shortest: Array = d - edges * np.round(d / edges)
    return shortest


def accelerations(q: Array, edges: Array, knots: Array) -> Array:
    """Return those of one frame under each B-spline as the force."""
    i, j = cKDTree(q, boxsize=edges).query_pairs(knots[-1], output_type="ndarray").T
    d = nearest_image(q[i] - q[j], edges)
    r = np.linalg.norm(d, axis=1)
    splines = BSpline.design_matrix(np.clip(r, knots[0], knots[-1]), knots, DEGREE)
    places = (np.r_[i, j], np.tile(np.arange(len(r)), 2))
    axes = [csr_matrix((np.r_[n, -n], places), (len(q), len(r))) @ splines for n in d.T / r]
    return np.stack([axis.toarray() for axis in axes], axis=1)


def main(path: str, interval: float, cutoff: float) -> None:
    """Fit the force, and print it."""
    q, edges = read_dump(path)
    closest = min(cKDTree(frame, boxsize=edges).query(frame, 2)[0][:, 1].min() for frame in q)
    inner = np.linspace(closest, cutoff, COEFFICIENTS - DEGREE + 1)
    knots = np.r_[[closest] * DEGREE, inner, [cutoff] * DEGREE]
    a = np.array([accelerations(frame, edges, knots) for frame in q])
    design = (a[2:] + 10 * a[1:-1] + a[:-2]).reshape(-1, COEFFICIENTS) * interval**2 / 12
    bends = np.diff(nearest_image(np.diff(q, axis=0), edges), axis=0).ravel()
    force = BSpline(knots, np.linalg.solve(design.T @ design, design.T @ bends), DEGREE)
    r = np.linspace(closest, cutoff, 2000)
    np.savetxt(sys.stdout, np.c_[r, force(r)])


if __name__ == "__main__":
    main(sys.argv[1], float(sys.argv[2]), float(sys.argv[3]))
