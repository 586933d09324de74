"""The paper's two losses in batched float64 PyTorch, for the benchmark.

Reads one JSON line that describes a problem, and answers with its loss and
gradient. Each further line asks for the time of one more epoch.
"""

import json
import sys
import time
import warnings
from typing import Any, Callable, Dict, List, Tuple

import torch
from torch import Tensor

Epoch = Callable[[], Tuple[Tensor, List[Tensor]]]


def network(x: Tensor, weights: List[Tensor]) -> Tensor:
    for i in range(0, len(weights), 2):
        if i > 0:
            x = 0.5 * (x + torch.sqrt(x * x + 4.0))
        x = torch.nn.functional.linear(x, weights[i], weights[i + 1])
    return x


def force(energy: Tensor, q: Tensor) -> Tensor:
    slope = torch.autograd.grad([energy.sum()], [q], create_graph=True)[0]
    assert slope is not None
    return -slope


def pair_force(q: Tensor, pairs: Tensor, weights: List[Tensor]) -> Tensor:
    """q is [particle][window][axis]; pairs takes differences of particles."""
    d = torch.mm(pairs, q.flatten(1)).reshape(-1, 3)
    return force(network(torch.sqrt((d * d).sum(1, keepdim=True)), weights), q)


def rollout_loss(
    frames: Tensor, v: Tensor, pairs: Tensor, weights: List[Tensor], dt: float, steps: int
) -> Tensor:
    """The masses are 1."""
    q = frames[0].clone().requires_grad_(True)
    a = pair_force(q, pairs, weights)
    path = [q]
    for _ in range(frames.size(0) - 1):
        for _ in range(steps):
            v = torch.add(v, a, alpha=dt / 2)
            q = torch.add(q, v, alpha=dt)
            a = pair_force(q, pairs, weights)
            v = torch.add(v, a, alpha=dt / 2)
        path.append(q)
    return 3 * torch.nn.functional.mse_loss(torch.stack(path), frames)


def acceleration_loss(q: Tensor, a: Tensor, weights: List[Tensor]) -> Tensor:
    q = q.detach().requires_grad_(True)
    return torch.nn.functional.mse_loss(force(network(q, weights), q), a)


def make_epoch(problem: Dict[str, Any], scripted: bool) -> Epoch:
    def tensor(key: str) -> Tensor:
        return torch.tensor(problem[key], dtype=torch.float64)

    weights: List[Tensor] = []
    flat, sizes = tensor("weights"), problem["sizes"]
    for inputs, outputs in zip(sizes, sizes[1:]):
        matrix, bias, flat = flat.split([inputs * outputs, outputs, len(flat) - (inputs + 1) * outputs])
        weights += [matrix.reshape(outputs, inputs).clone().requires_grad_(), bias.clone().requires_grad_()]

    loss: Callable[..., Tensor]
    arguments: Tuple[Any, ...]
    if "accelerations" in problem:
        loss, arguments = acceleration_loss, (tensor("positions"), tensor("accelerations"), weights)
    else:
        frames = tensor("frames").unflatten(2, (-1, 3)).permute(1, 2, 0, 3).contiguous()
        v = tensor("velocities").unflatten(1, (-1, 3)).permute(1, 0, 2).contiguous()
        i, j = torch.triu_indices(len(v), len(v), 1)
        identity = torch.eye(len(v), dtype=torch.float64)
        loss = rollout_loss
        arguments = (frames, v, identity[i] - identity[j], weights, problem["dt"], problem["steps"])
    if scripted:
        loss = torch.jit.script(loss)

    def epoch() -> Tuple[Tensor, List[Tensor]]:
        value = loss(*arguments)
        # The last bias only shifts the energy, so it has no gradient.
        return value, list(torch.autograd.grad(value, weights[:-1]))

    return epoch


def seconds(epoch: Epoch) -> float:
    began = time.perf_counter()
    epoch()
    return time.perf_counter() - began


def main() -> None:
    warnings.simplefilter("ignore")
    problem = json.loads(sys.stdin.readline())
    trials: List[Tuple[float, int, str, Epoch]] = []
    for mode in ("eager", "TorchScript"):
        epoch = make_epoch(problem, mode != "eager")
        for threads in (1, 2):
            torch.set_num_threads(threads)
            trials.append((min(seconds(epoch) for _ in range(problem["trials"])), threads, mode, epoch))
    _, threads, mode, epoch = min(trials, key=lambda trial: trial[0])
    torch.set_num_threads(threads)
    value, gradient = epoch()
    answer = {
        "setup": f"{torch.__version__}, {mode}, threads: {threads}",
        "result": [value.item()] + torch.cat([g.flatten() for g in gradient]).tolist() + [0.0],
    }
    print(json.dumps(answer), flush=True)
    for _ in sys.stdin:
        print(seconds(epoch), flush=True)


if __name__ == "__main__":
    main()
