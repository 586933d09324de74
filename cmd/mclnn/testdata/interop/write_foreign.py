"""Writes one small trajectory in each format that mclnn does not read, and as truth.npz."""

import bz2
import lzma
from pathlib import Path

import ase
import ase.db
import ase.io
import gsd.hoomd
import MDAnalysis
import numpy as np
import scipy.io
from ase.calculators.singlepoint import SinglePointCalculator
from numpy.typing import NDArray

Array = NDArray[np.float64]

EDGE = 20.0
SYMBOLS = ["Ar"] * 8 + ["Kr"] * 4


def force_of(positions: Array) -> Array:
    return np.round(1 - 0.25 * positions, 5)


def energy_of(positions: Array) -> float:
    return round(-float(positions.sum()), 5)


def rows(*arrays: Array, before: str = "", after: str = "") -> str:
    return "".join(before + " ".join(f"{x:14.8f}" for x in row) + after + "\n" for row in np.hstack(arrays))


def write_with_mdanalysis(frames: Array) -> None:
    count = frames.shape[1]
    universe = MDAnalysis.Universe.empty(count, trajectory=True, forces=True)
    universe.add_TopologyAttr("names", ["Ar"] * count)
    universe.dimensions = [EDGE, EDGE, EDGE, 90, 90, 90]
    for extension in ("xtc", "trr", "dcd", "ncdf"):
        with MDAnalysis.Writer(f"it's.{extension}", count, forces=True) as writer:
            for index, positions in enumerate(frames):
                universe.atoms.positions = positions
                universe.atoms.forces = force_of(positions)
                universe.trajectory.ts.time = 0.5 * index
                writer.write(universe.atoms)
    with open("it's.gro", "w", encoding="utf-8") as joined:
        for positions in frames:
            universe.atoms.positions = positions
            universe.atoms.write("one.gro")
            joined.write(Path("one.gro").read_text(encoding="utf-8"))


def write_gsd(frames: Array) -> None:
    with gsd.hoomd.open("it's.gsd", "wb") as file:
        for positions in frames:
            snapshot = gsd.hoomd.Snapshot()
            snapshot.configuration.box = [EDGE, EDGE, EDGE, 0, 0, 0]
            snapshot.particles.N = len(positions)
            snapshot.particles.position = positions
            file.append(snapshot)


def write_with_ase(frames: Array) -> None:
    images = [ase.Atoms(SYMBOLS, positions, cell=[EDGE] * 3, pbc=True) for positions in frames]
    for image in images:
        image.calc = SinglePointCalculator(image, energy=energy_of(image.positions), forces=force_of(image.positions))
    ase.io.write("it's.traj", images)
    ase.io.write("it's.db", images)
    ase.io.write("XDATCAR", images, "vasp-xdatcar")
    ase.io.write("plain.xyz", images)
    Path("it's.xyz.bz2").write_bytes(bz2.compress(Path("plain.xyz").read_bytes()))
    Path("it's.xyz.xz").write_bytes(lzma.compress(Path("plain.xyz").read_bytes()))


def write_deepmd(frames: Array) -> None:
    for name, part in (("set.000", frames[:3]), ("set.001", frames[3:])):
        folder = Path("deepmd", name)
        folder.mkdir(parents=True)
        np.save(folder / "coord", part.reshape(len(part), -1))
        np.save(folder / "force", force_of(part).reshape(len(part), -1))
        np.save(folder / "energy", [energy_of(positions) for positions in part])
        np.save(folder / "box", [EDGE * np.eye(3).ravel()] * len(part))
    np.savetxt("deepmd/type.raw", [symbol == "Ar" for symbol in SYMBOLS], fmt="%d")
    Path("deepmd/type_map.raw").write_text("Kr\nAr\n", encoding="utf-8")


def write_outcar(frames: Array) -> None:
    potentials = " POTCAR:    PAW_PBE Ar 07Sep2000\n POTCAR:    PAW_PBE Kr 07Sep2000\n"
    text = " vasp.6.3.0 20Jan22 complex\n" + 2 * potentials + "   ions per type =               8   4\n"
    for index, positions in enumerate(frames):
        energy = energy_of(positions)
        text += f"--------- Iteration    {index + 1}(   1)  ---------\n"
        text += "      direct lattice vectors                 reciprocal lattice vectors\n" + rows(EDGE * np.eye(3), np.eye(3) / EDGE)
        text += " POSITION                                       TOTAL-FORCE (eV/Angst)\n -------\n" + rows(positions, force_of(positions))
        text += "  FREE ENERGIE OF THE ION-ELECTRON SYSTEM (eV)\n  -------\n"
        text += f"  free  energy   TOTEN  = {energy} eV\n\n  energy  without entropy= {energy + 2}  energy(sigma->0) = {energy + 1}\n"
    Path("OUTCAR").write_text(text, encoding="utf-8")


def write_vasprun(frames: Array) -> None:
    def vectors(name: str, array: Array) -> str:
        return f'<varray name="{name}">\n{rows(array, before="<v>", after="</v>")}</varray>\n'

    def structure(positions: Array, attributes: str = "") -> str:
        crystal = f'<crystal>{vectors("basis", EDGE * np.eye(3))}</crystal>'
        return f'<structure{attributes}>{crystal}{vectors("positions", positions / EDGE)}</structure>\n'

    atoms = "".join(f"<rc><c>{symbol}</c><c>1</c></rc>" for symbol in SYMBOLS)
    text = '<?xml version="1.0" encoding="ISO-8859-1"?>\n<modeling>\n'
    text += f'<kpoints>{vectors("kpointlist", np.zeros((1, 3)))}{vectors("weights", np.ones((1, 1)))}</kpoints>\n'
    text += f'<atominfo><array name="atoms"><set>{atoms}</set></array></atominfo>\n' + structure(frames[0], ' name="initialpos"')
    for positions in frames:
        energy = f'<energy><i name="e_fr_energy">{energy_of(positions)}</i><i name="e_0_energy">{energy_of(positions) + 1}</i></energy>'
        forces = vectors("forces", force_of(positions))
        text += f"<calculation><scstep>{energy}</scstep>{structure(positions)}{forces}{energy}</calculation>\n"
    Path("vasprun.xml").write_text(text + "</modeling>\n", encoding="utf-8")


def main() -> None:
    start, velocity = np.random.default_rng(1).uniform(2, 8, (2, 12, 3))
    frames = np.array([start + 0.03 * index * velocity for index in range(5)])
    np.savez("truth.npz", positions=frames, forces=force_of(frames), energies=[energy_of(q) for q in frames], symbols=SYMBOLS)
    scipy.io.savemat("it's.mat", {"positions": frames, "box": [EDGE] * 3})
    for write in (write_with_mdanalysis, write_gsd, write_with_ase, write_deepmd, write_outcar, write_vasprun):
        write(frames)


if __name__ == "__main__":
    main()
