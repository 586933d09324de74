"""Sums the terms over their sites."""

from __future__ import annotations

from typing import Any, Iterator, NamedTuple

import numpy as np

from .arrays import Array, Tally, like
from .description import Term
from .dual import plain, seeded, slopes
from .neighbours import Sites, both_ways, listed_sites, triples_of
from .system import System
from .tables import MODEL
from .wiring import Wiring, by_node


class Batch:
    """Some sites of one group. A law reads its variables from these."""

    def __init__(self, system: System, sites: Sites, density: Array) -> None:
        self.system, self.members = system, sites.members
        self.arms = [sites.vectors[:, arm] for arm in sites.arms]
        self.position = system.q[:, sites.members[0]]
        self.density = density[:, sites.members[0]]
        self.time = system.time[:, sites.members[0]]
        # The first member's velocity, once it has slopes.
        self.seeded_velocity: Array = None
        self.counts = like(np.ones((1, sites.members.shape[1])), system.zero)
        for arm in sites.arms if sites.inside is not None else []:
            self.counts = self.counts * sites.inside[arm]

    def arm(self, member: int) -> Array:
        """Returns the vector to the first member from another."""
        return self.arms[member - 1]

    def velocity(self, member: int) -> Array:
        if member == 0 and self.seeded_velocity is not None:
            return self.seeded_velocity
        return self.system.v[:, self.members[member]]

    def column(self, column: int, member: int) -> Array:
        return self.system.columns[column][:, self.members[member]]

    def mass(self, member: int) -> Array:
        return self.system.masses[:, self.members[member]]

    def charge(self, member: int) -> Array:
        return self.system.charges[:, self.members[member]]

    def values(self, function: Any) -> Array:
        return function(self, self.system.w) * self.counts

    def with_slopes(self, function: Any) -> tuple[Array, Array]:
        """Adds those by the arms, or else by the position and density."""
        rows = 3 * len(self.arms) or 4
        if self.arms:
            self.arms = seeded(self.arms)
        else:
            self.position, self.density = seeded([self.position, self.density])
        y = self.values(function)
        zeros = like(np.zeros((rows, self.members.shape[1])), self.counts)
        return plain(y), slopes(y, zeros)


def sites_of(system: System, term: Term, in_density: bool) -> Sites:
    if term.listed is not None:
        members = system.numbered(term.listed, term.members)
        return listed_sites(system.q, members, system.cell)
    if term.members == 1:
        return Sites(np.arange(system.count)[None])
    pairs = system.pairs
    if term.members == 3:
        return triples_of(pairs)
    if in_density:
        return both_ways(pairs)
    if not term.leaves_out_excluded:
        return pairs
    codes = np.array([system.count, 1])
    excluded = codes @ np.sort(system.numbered(MODEL.excluded, 2), axis=0)
    is_listed = np.isin(codes @ np.sort(pairs.members, axis=0), excluded)
    return pairs.only(~(is_listed & pairs.nearest))


def groups_of(classes: Array, term: Term, in_density: bool) -> Array:
    """Returns each site's group, given the classes of its members."""
    if in_density:
        return max(len(term.types), 1) ** np.arange(term.members) @ classes
    if term.members == 2:
        low, high = np.sort(classes, axis=0)
        return high * (high + 1) // 2 + low
    return classes[0]


def batches(
    system: System, term: Term, density: Array = None, in_density: bool = False
) -> Iterator[tuple[Batch, Any]]:
    """Yields the sites a few thousand at a time, each with its function."""
    sites = sites_of(system, term, in_density)
    classes = system.classes(term.types)[sites.members]
    groups = groups_of(classes, term, in_density)
    size = 4096 if system.known_positions is not None else len(groups) + 1
    density = system.zeros(1) if density is None else density
    for group, function in enumerate(term.functions):
        places = np.flatnonzero(groups == group)
        if function is None and len(places) > 0:
            pair = [term.types[k] for k in classes[:, places[0]]]
            raise ValueError(f"the training data held no pair {pair}")
        for start in range(0, len(places), size):
            chosen = sites.only(places[start:start + size])
            yield Batch(system, chosen, density), function


class Potential(NamedTuple):
    energy: Array
    gradient: Array
    # The sum of each arm times the slope by it, from which stress follows.
    virial: Array


class Gradient:
    """Hands the slopes of sites on to their particles."""

    def __init__(self, system: System) -> None:
        self.tally = Tally(system.zeros(3))
        self.virial = like(np.zeros((3, 3)), system.zero)

    def add(self, batch: Batch, by_arms: Array) -> None:
        if not batch.arms:
            self.tally.add(batch.members[0], by_arms[:3])
        for k, arm in enumerate(batch.arms):
            slope = by_arms[3 * k:3 * k + 3]
            self.tally.add(batch.members[0], slope)
            self.tally.add(batch.members[k + 1], -slope)
            self.virial = self.virial + plain(arm) @ slope.T


def density_of(system: System, term: Term) -> Array:
    density = Tally(system.zeros(1))
    for part in term.density:
        for batch, function in batches(system, part, in_density=True):
            density.add(batch.members[0], batch.values(function))
    return density.sums()


def energy_of(system: System, term: Term, gradient: Gradient | None) -> Array:
    """Returns that of one term, and adds its slopes to any gradient."""
    energy, by_density = system.zero, Tally(system.zeros(1))
    for batch, function in batches(system, term, density_of(system, term)):
        if gradient is None:
            energy = energy + batch.values(function).sum()
            continue
        values, by_inputs = batch.with_slopes(function)
        energy = energy + values.sum()
        gradient.add(batch, by_inputs)
        if term.density:
            by_density.add(batch.members[0], by_inputs[3:])
    if gradient is not None:
        pull = by_density.sums()
        for part in term.density:
            for batch, function in batches(system, part, in_density=True):
                by_arms = batch.with_slopes(function)[1]
                gradient.add(batch, by_arms * pull[:, batch.members[0]])
    return energy


def as_column(vectors: Array) -> Array:
    return vectors.T.reshape(-1, 1)


def as_vectors(column: Array) -> Array:
    return column.reshape(-1, 3).T


def baseline_potential(system: System, q: Array) -> Array:
    if MODEL.node_energies:
        return Wiring(system, by_node(q)).energy()
    return MODEL.whole_potential(q, None, system.w)


def potential(system: System, with_gradient: bool) -> Potential:
    """Returns the potential energy in the law's own unit."""
    if not MODEL.has_energy:
        raise ValueError("this baseline has no energy, only accelerations")
    energy, gradient = system.zero, Gradient(system)
    for term in MODEL.energies:
        wanted = gradient if with_gradient else None
        energy = energy + energy_of(system, term, wanted)
    if MODEL.whole_potential or MODEL.node_energies:
        q = as_column(system.q)
        y = baseline_potential(system, *seeded([q]))
        energy = energy + plain(y).sum()
        by_positions = as_vectors(slopes(y, 0 * q))
        gradient.tally.add(np.arange(system.count), by_positions)
    return Potential(energy, gradient.tally.sums(), gradient.virial)
