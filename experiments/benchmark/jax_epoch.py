"""The paper's two losses in compiled float64 JAX, for the benchmark.

Reads one JSON line that describes a problem, and answers with its loss and
gradient. Each further line asks for the time of one more epoch.

The samples are on the last axis, which is several times as fast as vmap. Of the
ways to write the rollout below, it takes the fastest. Compilation is not timed.
"""

import itertools
import json
import sys
import time
from functools import partial
from typing import Any, Callable, Dict, List, Tuple

import jax
import jax.numpy as jnp
import numpy as np

jax.config.update("jax_enable_x64", True)

Array = Any
Phase = Tuple[Array, Array, Array]
Epoch = Callable[[], Tuple[Array, List[Array]]]
Product = Callable[[Array, Array], Array]

# XLA fuses a product that is written as a sum with the operations round it.
PRODUCTS: Dict[str, Product] = {
    "dot": lambda matrix, x: matrix @ x,
    "sums": lambda matrix, x: (matrix[:, :, None] * x).sum(1),
}


def energy(x: Array, weights: List[Array], product: Product) -> Array:
    """The sum of a network over the columns of x."""
    for i in range(0, len(weights), 2):
        if i > 0:
            x = 0.5 * (x + jnp.sqrt(x * x + 4.0))
        x = product(weights[i], x) + weights[i + 1][:, None]
    return x.sum()


def pair_energy(q: Array, weights: List[Array], product: Product) -> Array:
    """q is [particle][axis][window]."""
    d = jnp.stack([q[i] - q[j] for i, j in itertools.combinations(range(len(q)), 2)])
    return energy(jnp.sqrt((d * d).sum(1)).reshape(1, -1), weights, product)


def rollout_loss(
    weights: List[Array], frames: Array, v: Array, dt: float, steps: int, product: Product, checkpoint: bool
) -> Array:
    """The masses are 1."""

    def force(q: Array) -> Array:
        return -jax.grad(pair_energy)(q, weights, product)

    def step(phase: Phase, _: None) -> Tuple[Phase, None]:
        q, v, a = phase
        v = v + dt / 2 * a
        q = q + dt * v
        a = force(q)
        return (q, v + dt / 2 * a, a), None

    def frame(phase: Phase, observed: Array) -> Tuple[Phase, Array]:
        phase, _ = jax.lax.scan(jax.checkpoint(step, prevent_cse=False) if checkpoint else step, phase, length=steps)
        return phase, ((phase[0] - observed) ** 2).sum()

    _, errors = jax.lax.scan(frame, (frames[0], v, force(frames[0])), frames[1:])
    return 3 * errors.sum() / frames.size


def acceleration_loss(weights: List[Array], q: Array, a: Array, product: Product) -> Array:
    return ((jax.grad(energy)(q, weights, product) + a) ** 2).mean()


def make_epochs(problem: Dict[str, Any]) -> Dict[str, Epoch]:
    weights: List[Array] = []
    flat, sizes = np.array(problem["weights"]), problem["sizes"]
    for inputs, outputs in zip(sizes, sizes[1:]):
        matrix, bias, flat = np.split(flat, [inputs * outputs, (inputs + 1) * outputs])
        weights += [jnp.array(matrix.reshape(outputs, inputs)), jnp.array(bias)]

    def compiled(loss: Callable[..., Array], *arrays: Array) -> Epoch:
        return partial(jax.jit(jax.value_and_grad(loss)), weights, *map(jnp.array, arrays))

    if "accelerations" in problem:
        q, a = np.array(problem["positions"]).T, np.array(problem["accelerations"]).T
        return {name: compiled(partial(acceleration_loss, product=product), q, a) for name, product in PRODUCTS.items()}
    frames, v = np.array(problem["frames"]), np.array(problem["velocities"])
    frames = frames.reshape(*frames.shape[:2], -1, 3).transpose(1, 2, 3, 0)
    v = v.reshape(len(v), -1, 3).transpose(1, 2, 0)
    rollout = partial(rollout_loss, dt=problem["dt"], steps=problem["steps"])
    return {
        name + ", checkpoints" * checkpoint: compiled(partial(rollout, product=product, checkpoint=checkpoint), frames, v)
        for name, product in PRODUCTS.items()
        for checkpoint in (True, False)
    }


def seconds(epoch: Epoch) -> float:
    began = time.perf_counter()
    jax.block_until_ready(epoch())
    return time.perf_counter() - began


def serve(make: Callable[[Dict[str, Any]], Dict[str, Epoch]]) -> None:
    """Answers for the fastest of the epochs that are made of a problem."""
    problem = json.loads(sys.stdin.readline())
    epochs = make(problem)
    way = min(epochs, key=lambda way: min(seconds(epochs[way]) for _ in range(1 + problem["trials"])))
    value, gradient = epochs[way]()
    answer = {
        "setup": f"{jax.__version__}, {way}",
        "result": [float(value)] + np.concatenate([np.ravel(g) for g in gradient]).tolist(),
    }
    print(json.dumps(answer), flush=True)
    for _ in sys.stdin:
        print(seconds(epochs[way]), flush=True)


if __name__ == "__main__":
    serve(make_epochs)
