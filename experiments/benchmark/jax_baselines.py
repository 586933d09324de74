"""The losses of HNN, LGNN and GNN in compiled float64 JAX, from the formulas of the manual.

It speaks as jax_epoch.py does. The samples are on the last axis.
"""

import itertools
from dataclasses import dataclass
from functools import partial
from typing import Any, Callable, Dict, List, Tuple

import jax
import jax.numpy as jnp
import numpy as np

from jax_epoch import PRODUCTS, Array, Epoch, Product, serve


def squareplus(x: Array) -> Array:
    return (x + jnp.sqrt(x * x + 4)) / 2


ACTIVATIONS: Dict[str, Callable[[Array], Array]] = {"squareplus": squareplus, "tanh": jnp.tanh, "silu": jax.nn.silu, "relu": jax.nn.relu}


@dataclass
class Baseline:
    """Vectors are [axis][particle][sample]."""

    problem: Dict[str, Any]
    product: Product
    weights: Dict[str, Array]

    def __post_init__(self) -> None:
        self.design = self.problem["design"]
        self.axes = self.design.get("dimensions", 3)
        self.masses = np.array(self.problem["masses"])[:, None]
        self.links = [[int(name) for name in link] for link in self.design.get("linkage", {}).get("links", [])]
        edges = self.design["pairing"].get("bonds", []) + self.links
        self.first, self.second = np.array(edges or list(itertools.combinations(range(len(self.masses)), 2))).T

    def network(self, name: str, *inputs: Array) -> Array:
        is_kinetic = name == "kinetic"  # it is convex, and stores the logarithms of its matrices
        activation = squareplus if is_kinetic else ACTIVATIONS[self.design["activation"]]
        x = jnp.concatenate([jnp.broadcast_to(x, (len(x), *inputs[-1].shape[1:])) for x in inputs])
        shape, x = x.shape[1:], x.reshape(len(x), -1)
        for layer in itertools.takewhile(lambda i: f"{name}.{i}.bias" in self.weights, itertools.count(0, 2)):
            matrix, bias = self.weights[f"{name}.{layer}.weight"], self.weights[f"{name}.{layer}.bias"]
            x = self.product(jnp.exp(matrix) if is_kinetic else matrix, activation(x) if layer else x) + bias[:, None]
        return x.reshape(-1, *shape)

    def types(self) -> Array:
        names = self.design["pairing"].get("types")
        if names is None:
            return np.ones((1, len(self.masses), 1))
        return np.array([[own == name for own in self.problem["types"]] for name in names], float)[..., None]

    def pass_messages(self, nodes: Array, at_first: Array, at_second: Array) -> Array:
        to_first = self.network("node_update", nodes[:, self.second], at_first)
        to_second = self.network("node_update", nodes[:, self.first], at_second)
        nodes = jnp.broadcast_to(nodes, (*nodes.shape[:2], to_first.shape[2]))
        return nodes.at[:, self.first].add(to_first).at[:, self.second].add(to_second)

    def edge_update(self, nodes: Array) -> Array:
        return self.network("edge_update", nodes[:, self.first] * nodes[:, self.second])

    def lgnn_potential(self, q: Array) -> Array:
        nodes = of_types = self.network("node", self.types())
        edges = self.network("edge", jnp.linalg.norm(q[:, self.first] - q[:, self.second], axis=0)[None])
        for _ in range(self.design["messages"]["rounds"]):
            nodes = self.pass_messages(nodes, edges, edges)
            edges += self.edge_update(nodes)
        energy = self.network("edge_energy", edges).sum()
        if self.design["messages"].get("field"):
            energy += (self.masses * self.network("node_energy", of_types, q[:self.axes])).sum()
        return energy

    def lgnn(self, q: Array, v: Array) -> Array:
        force, v2 = -jax.grad(self.lgnn_potential)(q), (v * v).sum(0)[None]
        if self.design.get("friction"):
            force -= squareplus(self.network("friction", v2)) / 10 * v
        if self.design.get("kinetic"):  # the mass matrix is m (φ′ + 2 φ″ v vᵀ) / φ′(0), which Sherman and Morrison invert
            slope_at = jax.grad(lambda s: self.network("kinetic", s).sum())
            slope, bend = jax.jvp(slope_at, (v2,), (jnp.ones_like(v2),))
            force -= v * (force * v).sum(0) * 2 * bend / (slope + 2 * bend * v2)
            force *= slope_at(jnp.zeros((1, 1, 1))) / slope
        return force / self.masses

    def gnn(self, q: Array, v: Array) -> Array:
        arms = q[:, self.first] - q[:, self.second]
        edges = [self.network("edge", sign * arms[:self.axes], jnp.linalg.norm(arms, axis=0)[None]) for sign in (1, -1)]
        nodes = self.pass_messages(self.network("node", self.types(), v[:self.axes]), *edges)
        for _ in range(self.design["messages"]["rounds"] - 1):
            edges = [edge + self.edge_update(nodes) for edge in edges]
            nodes = self.pass_messages(nodes, *edges)
        return jnp.zeros_like(q).at[:self.axes].set(self.network("acceleration", nodes))

    def hnn(self, q: Array, v: Array) -> Tuple[Array, Array]:
        """Returns the rates of q and of v."""

        def hamiltonian(*vectors: Array) -> Array:
            return self.network("hamiltonian", *[x[:self.axes].swapaxes(0, 1).reshape(-1, x.shape[2]) for x in vectors]).sum()

        by_q, by_p = jax.grad(hamiltonian, (0, 1))(q, self.masses * v)
        return by_p, -by_q / self.masses

    def held(self, q: Array, x: Array, v: Array) -> Array:
        """Adds to an acceleration what the links give at the velocities v. With none of those, x may be a velocity."""
        if not self.links:
            return x
        ends = np.eye(len(self.masses))[np.array(self.links).T]
        signs, free = ends[0] - ends[1], np.ones_like(self.masses)
        free[[int(name) for name in self.design["linkage"].get("fixed", [])]] = 0
        gradients = jnp.einsum("ki,kj,ajs->skai", signs, signs, q)
        pushes = gradients * (free / self.masses)[:, 0]
        excess = jnp.einsum("skai,ais->sk", gradients, x * free) + (jnp.einsum("ki,ais->aks", signs, v) ** 2).sum(0).T
        multipliers = jnp.linalg.solve(jnp.einsum("skai,slai->skl", gradients, pushes), excess[..., None])[..., 0]
        return x * free - jnp.einsum("skai,sk->ais", pushes, multipliers)

    def loss(self, q: Array, v: Array, a: Array) -> Array:
        if self.design["kind"] != "hnn":
            free = self.lgnn(q, v) if self.design["kind"] == "lgnn" else self.gnn(q, v)
            return ((self.held(q, free, v) - a) ** 2).mean()
        of_q, of_v = self.hnn(q, v)
        return (((self.held(q, of_q, 0 * v) - v) ** 2).mean() + ((self.held(q, of_v, v) - a) ** 2).mean()) / 2


def make_epochs(problem: Dict[str, Any]) -> Dict[str, Epoch]:
    tensors = problem["tensors"]
    weights = [jnp.array(problem["weights"][t["First"]:][:len(t["Values"])], float).reshape(t["Shape"]) for t in tensors]
    samples = [jnp.array(problem[key], float).reshape(len(problem[key]), -1, 3).T for key in ("positions", "velocities", "accelerations")]

    def loss(weights: List[Array], *samples: Array, product: Product) -> Array:
        return Baseline(problem, product, {t["Name"]: w for t, w in zip(tensors, weights)}).loss(*samples)

    ways = list(PRODUCTS)[:problem["trials"]]
    return {way: partial(jax.jit(jax.value_and_grad(partial(loss, product=PRODUCTS[way]))), weights, *samples) for way in ways}


if __name__ == "__main__":
    serve(make_epochs)
