"""Finds pairs and triples, with all periodic images within the cutoff."""

from __future__ import annotations

import itertools
from typing import NamedTuple

import numpy as np

from .arrays import Array, join, known, library, like
from .tables import MODEL


class Sites(NamedTuple):
    # The particles of each site, as [member][site].
    members: Array
    # Vectors to a first member from another, and which each site has.
    vectors: Array = None
    arms: Array = ()
    # Under jax.jit, 1 for each vector that is within the cutoff, and else 0.
    inside: Array = None
    # Whether each vector is to the nearest image.
    nearest: Array = None

    def only(self, chosen: Array) -> Sites:
        arms = [arm[chosen] for arm in self.arms]
        return self._replace(members=self.members[:, chosen], arms=arms)


class Cell:
    """The periodic edges as rows. Fractions of them are x @ dual."""

    def __init__(self, box: Array, zero: Array) -> None:
        shape = tuple(np.shape(box))
        if box is None:
            box = np.zeros((3, 3))
        elif shape not in [(1,), (2,), (3,), (1, 1), (2, 2), (3, 3)]:
            raise ValueError(
                f"box has the shape {shape}: give its edges, "
                "or its vectors as rows"
            )
        size = len(box)
        given = known(box)
        if given is None:
            raise ValueError("jax.jit cannot trace box: give NumPy's")
        pad, diagonal = np.eye(3, size), len(shape) == 1
        self.edges = pad @ (np.diag(given) if diagonal else given) @ pad.T
        self.vectors = like(box, zero)
        if diagonal:
            self.vectors = self.vectors * like(np.eye(size), zero)
        self.vectors = like(pad, zero) @ self.vectors @ like(pad.T, zero)
        self.periodic = self.edges.any(axis=1)
        self.is_periodic = bool(self.periodic.any())
        if np.linalg.matrix_rank(self.edges) < self.periodic.sum():
            raise ValueError("box has no volume")
        self.dual = np.linalg.pinv(self.edges) * self.periodic

    def shifts(self, reach: float, spare: float) -> Array:
        """Returns all that can bring two points within reach."""
        fraction = reach * np.linalg.norm(self.dual, axis=0)
        most = np.floor(fraction + spare).astype(int) * self.periodic
        ranges = [range(-m, m + 1) for m in most]
        return np.array(list(itertools.product(*ranges)))

    def nearest_image(self, vectors: Array) -> Array:
        fractions = like(self.dual.T, vectors) @ vectors
        laps = library(vectors).floor(fractions + 0.5)
        return vectors - self.vectors.T @ laps


def listed_sites(q: Array, members: Array, cell: Cell) -> Sites:
    """Returns the sites of given members, which take their nearest images."""
    count, others = members.shape[1], members[1:]
    vectors = join([q[:, members[0]] - q[:, other] for other in others])
    arms = [k * count + np.arange(count) for k in range(len(others))]
    return Sites(members, cell.nearest_image(vectors), arms)


def find_pairs(q: Array, positions: Array, cell: Cell) -> Sites:
    """Returns each interacting pair once. positions is None under jit."""
    if MODEL.bonds is not None:
        members = np.array(MODEL.bonds, dtype=int).reshape(-1, 2).T
        shifts = np.zeros((members.shape[1], 3), dtype=int)
    elif MODEL.cutoff and positions is not None:
        return near_pairs(q, positions, cell)
    else:
        members, shifts = all_pairs(q.shape[1], cell)
    pairs = listed_sites(q, members, cell)
    vectors = pairs.vectors + cell.vectors.T @ like(shifts.T, q)
    pairs = pairs._replace(vectors=vectors, nearest=~shifts.any(axis=1))
    return masked(pairs, MODEL.cutoff) if MODEL.cutoff else pairs


def masked(sites: Sites, reach: float) -> Sites:
    """Gives the vectors beyond reach a length at which every law is finite."""
    vectors = sites.vectors
    inside = like((vectors * vectors).sum(0) < reach * reach, vectors)
    harmless = like([[reach / 2], [0], [0]], vectors)
    vectors = vectors * inside + harmless * (1 - inside)
    if sites.inside is not None:
        inside = inside * sites.inside
    return sites._replace(vectors=vectors, inside=inside)


def is_forward(first: Array, second: Array, shifts: Array) -> Array:
    """Picks one of the two ways in which a pair can be listed."""
    leading = np.sign(shifts) @ np.array([4, 2, 1])
    return (first < second) | ((first == second) & (leading > 0))


def all_pairs(count: int, cell: Cell) -> tuple[Array, Array]:
    shifts = cell.shifts(MODEL.cutoff, 0.5)
    first, second, k = np.indices((count, count, len(shifts))).reshape(3, -1)
    kept = is_forward(first, second, shifts[k])
    return np.array([first[kept], second[kept]]), shifts[k[kept]]


def near_pairs(q: Array, positions: Array, cell: Cell) -> Sites:
    """Finds them in cubic bins, in a time in proportion to the particles."""
    x = positions @ np.eye(positions.shape[1], 3)
    if not np.isfinite(x).all():
        raise ValueError("positions must be finite")
    laps = np.floor(x @ cell.dual).astype(int)
    home = x - laps @ cell.edges
    owner, shift = images_near(home, cell)
    images = home[owner] + shift @ cell.edges
    first, image = close_points(home, images)
    second = owner[image]
    shifts = laps[second] - laps[first] - shift[image]
    kept = is_forward(first, second, shifts)
    members, shifts = np.array([first[kept], second[kept]]), shifts[kept]
    apart = (x[members[0]] - x[members[1]]) @ cell.dual
    nearest = (np.floor(apart + 0.5) == -shifts).all(axis=1)
    vectors = q[:, members[0]] - q[:, members[1]]
    vectors = vectors + cell.vectors.T @ like(shifts.T, q)
    return Sites(members, vectors, [np.arange(len(shifts))], None, nearest)


def images_near(home: Array, cell: Cell) -> tuple[Array, Array]:
    """Returns the particle and shift of each image that is near the cell."""
    margin = MODEL.cutoff * np.linalg.norm(cell.dual, axis=0) + 1e-9
    owners, shifts = [], []
    for shift in cell.shifts(MODEL.cutoff, 1):
        outside = abs(home @ cell.dual + shift - 0.5) - 0.5
        owners.append(np.flatnonzero((outside <= margin).all(axis=1)))
        shifts.append(np.tile(shift, (len(owners[-1]), 1)))
    return np.concatenate(owners), np.concatenate(shifts)


def close_points(centres: Array, others: Array) -> tuple[Array, Array]:
    """Returns the places of each centre and other within the cutoff."""
    strides = np.array([1 << 42, 1 << 21, 1])

    def bins_of(x: Array) -> Array:
        return np.floor(x / MODEL.cutoff).astype(np.int64) @ strides

    order = np.argsort(bins_of(others))
    bins, own = bins_of(others)[order], bins_of(centres)
    firsts, seconds = [], []
    for dx, dy in itertools.product((-1, 0, 1), repeat=2):
        column = own + dx * strides[0] + dy * strides[1]
        start = np.searchsorted(bins, column - 1)
        first, place = runs(np.searchsorted(bins, column + 2) - start)
        second = order[start[first] + place]
        distances = np.linalg.norm(centres[first] - others[second], axis=1)
        firsts.append(first[distances < MODEL.cutoff])
        seconds.append(second[distances < MODEL.cutoff])
    return np.concatenate(firsts), np.concatenate(seconds)


def runs(lengths: Array) -> tuple[Array, Array]:
    """Numbers the elements of some runs: by their run, and within it."""
    run = np.repeat(np.arange(len(lengths)), lengths)
    return run, np.arange(len(run)) - (np.cumsum(lengths) - lengths)[run]


def both_ways(pairs: Sites) -> Sites:
    members = np.concatenate([pairs.members, pairs.members[::-1]], axis=1)
    vectors = join([pairs.vectors, -pairs.vectors])
    inside = None if pairs.inside is None else join([pairs.inside] * 2)
    return Sites(members, vectors, [np.arange(members.shape[1])], inside)


MOST_TRACED_TRIPLES = 2_000_000


def triples_of(pairs: Sites) -> Sites:
    """Returns every two pairs that share a particle, which comes first."""
    arms, reach = both_ways(pairs), MODEL.triple_cutoff
    if reach and arms.inside is not None:
        arms = masked(arms, reach)
    elif reach:
        lengths = np.linalg.norm(known(arms.vectors), axis=0)
        arms = arms.only(lengths < reach)
    arms = arms.only(np.argsort(arms.members[0], kind="stable"))
    centre, other = arms.members
    start = np.searchsorted(centre, centre)
    counts = np.arange(len(centre)) - start
    if arms.inside is not None and counts.sum() > MOST_TRACED_TRIPLES:
        raise ValueError(
            f"jax.jit would visit {counts.sum()} triples, "
            "which is too many: call the function without it"
        )
    later, earlier = runs(counts)
    earlier += start[later]
    members = np.array([centre[later], other[earlier], other[later]])
    chosen = [arms.arms[0][earlier], arms.arms[0][later]]
    return Sites(members, arms.vectors, chosen, arms.inside)
