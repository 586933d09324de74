"""Checks weights.safetensors against weights.npz, and any ONNX file against its standard.

Usage: check_weights.py [ONNX]
"""

import json
import struct
import sys
from pathlib import Path

import numpy as np
import onnx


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
        onnx.checker.check_model(onnx.load(sys.argv[1]), full_check=True)
