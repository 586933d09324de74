"""Runs the manual's Python beside law.py and test.npz, and checks that mclnn scores the trained weights as PyTorch does.

Usage: train_further.py MANUAL
"""

import json
import pickle
import re
import subprocess
import sys
from pathlib import Path
from typing import Any, Dict

import numpy as np


def score(path: str) -> float:
    return float(json.loads(subprocess.check_output(["mclnn", "score", path, "test.npz", "--json"]))["forces"]["rmse"])


if __name__ == "__main__":
    sys.path.insert(0, ".")
    manual: Dict[str, Any] = {}
    for example in re.findall(r"```python\n(.*?)```", Path(sys.argv[1]).read_text(encoding="utf-8"), re.S):
        exec(example, manual)
    before, after, want = score("run"), score("trained.npz"), manual["loss"]().sqrt().item()
    assert abs(after / want - 1) < 1e-8 and after < before / 2, (before, after, want)

    copied = pickle.loads(pickle.dumps(manual["model"]))
    assert all(a.equal(b) for a, b in zip(copied.parameters(), manual["model"].parameters()))

    compiled = {"_orig_mod." + name: w.numpy() for name, w in manual["model"].state_dict().items()}
    manual["law"].save("saved.npz", compiled)
    np.savez("by_hand.npz", metadata=manual["law"].METADATA, **compiled)
    assert score("saved.npz") == score("by_hand.npz") == after
