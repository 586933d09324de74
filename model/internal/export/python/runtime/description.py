"""What the tables at the end say of a model."""

from __future__ import annotations

from typing import Any, NamedTuple


class Term(NamedTuple):
    """An energy or a force of each site of one to four particles."""

    members: int
    # One function for each group of sites, or None if it was not trained.
    functions: list[Any]
    # The groups go by these types of the members.
    types: list[str] = []
    # The sites by their particles' names, if they are not all within reach.
    listed: list[list[str]] | None = None
    leaves_out_excluded: bool = False
    # Their values add up to the density that a particle's function reads.
    density: list[Term] = []


class Model(NamedTuple):
    energies: list[Term] = []
    frictions: list[Term] = []
    # Rayleigh's functions, whose slopes by the velocities are friction too.
    dissipations: list[Term] = []
    # The part of the Lagrangian with velocities, if it is not m v² / 2.
    kinetic: Term | None = None
    # The other numbers of each particle that the terms read.
    columns: list[str] = []
    # Each of these is a baseline's one function of the whole system.
    whole_potential: Any = None
    whole_lagrangian: Any = None
    whole_acceleration: Any = None
    whole_hamiltonian: Any = None
    # And each of these is a graph network's function of its Wiring.
    node_energies: Any = None
    node_accelerations: Any = None
    # How many of the first axes a baseline takes.
    dimensions: int = 3

    # Those that have laws of their own, and all that training saw.
    types: list[str] = []
    trained_types: list[str] = []
    cutoff: float = 0.0
    triple_cutoff: float = 0.0
    # If there are bonds, only they interact. They go by number.
    bonds: list[list[int]] | None = None
    # The number of particles, if the model holds only for that.
    particles: int = 0
    # All that it names, and those of all particles if it knows them.
    named: list[str] = []
    names: list[str] = []
    excluded: list[list[str]] = []
    links: list[list[str]] = []
    pins: list[str] = []
    needs_open_space: bool = False
    needs_unit_masses: bool = False

    # The masses of training by type, where "" stands for all types.
    masses: dict[str, float] = {}
    # By type or name, a mass's guess and the place of any weight of its own.
    learned_masses: dict[str, tuple[float, int | None]] = {}
    learns_masses_by_type: bool = False

    # The law's unit of energy in the files', and in mass length² / time².
    energy_unit: float = 1.0
    force_unit: float = 1.0
    # What an atom adds to the energy, by type.
    offsets: dict[str, float] = {}
    # The files' units in ASE's. They are 1 if they are unknown.
    electronvolts: float = 1.0
    angstroms: float = 1.0

    @property
    def has_energy(self) -> bool:
        """Some baselines have no potential, only accelerations."""
        return not (
            self.whole_lagrangian or self.whole_hamiltonian
            or self.whole_acceleration or self.node_accelerations
        )
