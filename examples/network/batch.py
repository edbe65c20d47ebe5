"""Monitors three traces at once, with a network from "rulerunner export --to onnx"."""

import json
import sys

import numpy as np
import onnxruntime

VERDICTS = ["satisfied", "violated", "presumably satisfied", "presumably violated"]
TRACES = [
    ["request", "work", "response"],
    ["request", "work", "work"],
    ["work", "crash", "request"],
]

network = onnxruntime.InferenceSession(sys.argv[1])
names = json.loads(network.get_modelmeta().custom_metadata_map["observations"])
state = np.zeros((len(TRACES), network.get_inputs()[0].shape[1]), np.float32)

for cells in zip(*TRACES):
    observed = np.array([[name == cell for name in names] for cell in cells], np.float32)
    state, verdict = network.run(["next", "verdict"], {"state": state, "observed": observed})

for trace, chosen in enumerate(verdict.argmax(axis=2)):
    print(f"trace {trace}:", ", ".join(VERDICTS[i] for i in chosen))
