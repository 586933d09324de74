"""Trains weights.npz on train.npz in PyTorch, and checks that mclnn scores the result as PyTorch does.

Usage: train_further.py MANUAL. It loads and saves the weights with the manual's own snippets.
"""

import json
import re
import subprocess
import sys
from pathlib import Path
from typing import Any, Dict

import numpy as np
import torch

manual: Dict[str, Any] = {}
_, load, save = re.findall(r"```python\n(.*?)```", Path(sys.argv[1]).read_text(encoding="utf-8"), re.S)
exec(load, manual)


def accelerations(q: Any) -> Any:
    i, j = torch.triu_indices(q.shape[1], q.shape[1], 1)
    energy = manual["potential"]((q[:, i] - q[:, j]).norm(dim=2).flatten()).sum()
    return -torch.autograd.grad(energy, q, create_graph=True)[0]


def mean_squared_error(path: str) -> Any:
    """Rolls unit masses out by velocity Verlet, with ten steps of 0.01 between frames."""
    positions, velocities = (torch.from_numpy(np.load(path)[name]) for name in ("positions", "velocities"))
    q, v, frames = positions[:, 0].requires_grad_(), velocities[:, 0], []
    a = accelerations(q)
    for _ in range(positions.shape[1] - 1):
        for _ in range(10):
            q = q + 0.01 * (v + 0.005 * a)
            before, a = a, accelerations(q)
            v = v + 0.005 * (before + a)
        frames.append(q)
    return (torch.stack(frames, 1) - positions[:, 1:]).square().mean()


def score(path: str) -> float:
    return float(json.loads(subprocess.check_output(["mclnn", "score", path, "test.npz", "--json"]))["positions"]["mse"])


if __name__ == "__main__":
    optimizer = torch.optim.Adam(manual["model"].parameters(), 3e-3)
    for _ in range(100):
        optimizer.zero_grad()
        mean_squared_error("train.npz").backward()
        optimizer.step()
    exec(save, manual)
    before, after, want = score("weights.npz"), score("trained.npz"), mean_squared_error("test.npz").item()
    assert abs(after / want - 1) < 1e-6 and after < before / 2, (before, after, want)
