"""Runs networks on ONNX Runtime for the tests. Each line in is a request, and each line out its answer."""

import json
import sys

import numpy as np
import onnx
import onnxruntime


def load(path: str) -> onnxruntime.InferenceSession:
    onnx.checker.check_model(path, full_check=True)
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = 1
    return onnxruntime.InferenceSession(path, options)


def main() -> None:
    states: dict[str, np.ndarray] = {}
    for line in sys.stdin:
        request = json.loads(line)
        if "Load" in request:
            session = load(request["Load"])
            size, width = (given.shape[1] for given in session.get_inputs())
            metadata = session.get_modelmeta().custom_metadata_map
            print(json.dumps({"Observations": json.loads(metadata["observations"])}), flush=True)
            continue
        cells = request["Cells"]
        state = np.array([np.zeros(size) if cell["First"] else states[cell["Trace"]] for cell in cells], np.float32)
        observed = np.zeros((len(cells), width), np.float32)
        for row, cell in enumerate(cells):
            observed[row, cell["Columns"] or []] = 1
        following, verdict = session.run(["next", "verdict"], {"state": state, "observed": observed})
        for row, cell in enumerate(cells):
            states[cell["Trace"]] = following[row]
        print(json.dumps({"Verdicts": [verdict[row, cell["Property"]].tolist() for row, cell in enumerate(cells)]}), flush=True)


main()
