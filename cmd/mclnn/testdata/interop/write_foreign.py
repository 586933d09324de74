"""Writes one small trajectory in each format that mclnn does not read, and as truth.npz."""

import ase
import ase.io
import gsd.hoomd
import MDAnalysis
import numpy as np
from numpy.typing import NDArray

EDGE = 20.0


def write_with_mdanalysis(frames: NDArray[np.float64]) -> None:
    count = frames.shape[1]
    universe = MDAnalysis.Universe.empty(count, trajectory=True)
    universe.add_TopologyAttr("names", ["Ar"] * count)
    universe.dimensions = [EDGE, EDGE, EDGE, 90, 90, 90]
    for extension in ("xtc", "trr", "dcd"):
        with MDAnalysis.Writer(f"it's.{extension}", count) as writer:
            for index, positions in enumerate(frames):
                universe.atoms.positions = positions
                universe.trajectory.ts.time = 0.5 * index
                writer.write(universe.atoms)
    with open("it's.gro", "w", encoding="utf-8") as joined:
        for positions in frames:
            universe.atoms.positions = positions
            universe.atoms.write("one.gro")
            with open("one.gro", encoding="utf-8") as single:
                joined.write(single.read())


def write_gsd(frames: NDArray[np.float64]) -> None:
    with gsd.hoomd.open("it's.gsd", "wb") as file:
        for positions in frames:
            snapshot = gsd.hoomd.Snapshot()
            snapshot.configuration.box = [EDGE, EDGE, EDGE, 0, 0, 0]
            snapshot.particles.N = len(positions)
            snapshot.particles.position = positions
            file.append(snapshot)


def main() -> None:
    start, velocity = np.random.default_rng(1).uniform(2, 8, (2, 12, 3))
    frames = np.array([start + 0.03 * index * velocity for index in range(5)])
    np.savez("truth.npz", positions=frames)
    write_with_mdanalysis(frames)
    write_gsd(frames)
    images = [ase.Atoms("Ar12", positions, cell=[EDGE] * 3, pbc=True) for positions in frames]
    ase.io.write("it's.traj", images)
    ase.io.write("XDATCAR", images, "vasp-xdatcar")


if __name__ == "__main__":
    main()
