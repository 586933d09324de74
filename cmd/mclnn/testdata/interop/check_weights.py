"""Checks weights.npz, weights.safetensors and law.onnx against law.csv.

Usage: check_weights.py MANUAL NETWORK. It runs the manual's own snippets.
"""

import json
import re
import struct
import sys
from pathlib import Path
from typing import Any, Dict

import numpy as np
import onnx


def check_snippets(manual: str, network: str) -> None:
    r, *want = np.loadtxt("law.csv", delimiter=",", skiprows=1).T
    snippets = re.findall(r"```python\n(.*?)```", manual, re.S)
    assert len(snippets) == 3  # the last saves weights
    for snippet, function in zip(snippets, ["numpy_law", "torch_law"]):
        names: Dict[str, Any] = {}
        exec(snippet, names)
        for got, expected in zip(names[function](r, network), want):
            error = np.abs(got - expected).max() / np.abs(expected).max()
            assert error < 1e-12, (function, error)


def check_safetensors() -> None:
    """Reads the file by its specification: a length, a JSON header, and data with no holes."""
    content, arrays = Path("weights.safetensors").read_bytes(), np.load("weights.npz")
    (length,) = struct.unpack("<Q", content[:8])
    assert content[8:9] == b"{"
    header, body, end = json.loads(content[8:8 + length]), content[8 + length:], 0
    metadata = header.pop("__metadata__")
    assert all(isinstance(value, str) for value in metadata.values())
    assert metadata["mclnn"] == str(arrays["metadata"])
    assert set(header) == set(arrays) - {"metadata"}
    for name, entry in sorted(header.items(), key=lambda item: list(item[1]["data_offsets"])):
        assert entry["dtype"] == "F64" and entry["data_offsets"][0] == end
        begin, end = entry["data_offsets"]
        assert np.array_equal(np.frombuffer(body[begin:end], "<f8").reshape(entry["shape"]), arrays[name])
    assert end == len(body)


if __name__ == "__main__":
    check_safetensors()
    if len(sys.argv) > 1:
        check_snippets(Path(sys.argv[1]).read_text(encoding="utf-8"), sys.argv[2])
        onnx.checker.check_model(onnx.load("law.onnx"), full_check=True)
