// Checks law.onnx against law.csv in ONNX Runtime, at two batch sizes.
"use strict";
const assert = require("node:assert");
const fs = require("node:fs");
const ort = require("onnxruntime-web");

(async () => {
  ort.env.wasm.numThreads = 1;
  const session = await ort.InferenceSession.create(fs.readFileSync("law.onnx"));
  const all = fs.readFileSync("law.csv", "utf8").trim().split("\n").slice(1).map((line) => line.split(",").map(Number));
  for (const rows of [all, all.slice(0, 1)]) {
    const outputs = await session.run({ r: new ort.Tensor("float64", rows.map((row) => row[0]), [rows.length]) });
    ["energy", "force"].forEach((name, k) => {
      const size = Math.max(...all.map((row) => Math.abs(row[k + 1])));
      assert.deepEqual(outputs[name].dims, [rows.length]);
      rows.forEach((row, i) => assert(Math.abs(outputs[name].data[i] - row[k + 1]) < 1e-12 * size, `${name} at ${row[0]}`));
    });
  }
})().catch((error) => {
  console.error(error);
  process.exit(1);
});
