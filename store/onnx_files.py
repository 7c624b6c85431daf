"""A stored policy as an ONNX file that runs without this package, and any such file as an agent."""

import json
from pathlib import Path
from typing import Any

import numpy as np
from gymnasium.spaces import Box, Discrete
from numpy.typing import ArrayLike

from ..agents.learner import Network
from ..formats.atomic import replacing
from ..formats.extras import needing
from ..formats.typed import plain
from ..physics import InputError
from .environments import interface_of
from .loader import load_stored
from .run_folder import RELEASE

FORMAT_VERSION = 1
_KEY, _OPSET, _IR_VERSION = "vcts", 17, 8
_NO_PROTECTION = (
    "Protection is not part of this file. The policy learned under supervision that kept the speed "
    "limits, the stop and any safe distance, and it keeps none of them by itself."
)
_PRICED = (
    " The policy sees a price on time and no clock: the search for the price that keeps a running "
    "time is not part of this file either."
)


def export_onnx(
    run: str | Path, path: str | Path, checkpoint: str = "best", *, single: bool = False
) -> dict[str, Any]:
    """Write a run's policy as a graph from `observation`, float32 [n, size], to `action`.

    It computes in float64, as the policy does, or if `single` in float32. Returns its description,
    which the file's metadata holds as JSON under "vcts". Protection is not part of the file.
    """
    with needing("onnx"):
        from onnx import checker, helper
    if (path := Path(path)).exists():
        raise InputError(f"{path} exists already: give a new file.")
    interface = interface_of(stored := load_stored(run, checkpoint))
    description = {
        "format_version": FORMAT_VERSION,
        "code_version": RELEASE,
        "environment": interface.env_id,
        "settings": plain(interface.settings),
        "agent": stored.agent,
        "seed": stored.seed,
        "warning": _NO_PROTECTION + _PRICED * getattr(interface.settings, "priced", False),
        **interface.meanings(),
    }
    network, dtype = interface.policy(stored).network, np.float32 if single else np.float64
    model = helper.make_model(
        _graph(network, interface.action_space, dtype),
        opset_imports=[helper.make_opsetid("", _OPSET)],
        ir_version=_IR_VERSION,
        producer_name="vcts-gym",
        producer_version=RELEASE,
        doc_string=f"A policy for {interface.env_id}. {description['warning']}",
    )
    helper.set_model_props(model, {_KEY: json.dumps(description, ensure_ascii=False)})
    checker.check_model(model, full_check=True)
    with replacing(path) as file:
        file.write(model.SerializeToString())
    return description


def _graph(network: Network, space: Box | Discrete, dtype: type) -> Any:
    """`Network.actions`, node by node."""
    from onnx import TensorProto, helper, numpy_helper

    nodes, constants = [], []

    def then(operation: str, *operands: ArrayLike, **attributes: Any) -> None:
        """Apply it to the last node's output."""
        name, last = f"{operation}_{len(nodes)}", nodes[-1].output[0] if nodes else "observation"
        names = [f"{name}_{at}" for at in range(len(operands))]
        arrays = (np.asarray(each, dtype) for each in operands)
        constants.extend(map(numpy_helper.from_array, arrays, names))
        nodes.append(helper.make_node(operation, [last, *names], [name], **attributes))

    then("Cast", to=helper.np_dtype_to_tensor_dtype(np.dtype(dtype)))
    for at, (weight, bias) in enumerate(network.layers):
        if at:
            then(network.activation.capitalize())
        then("Gemm", weight, bias, transB=1)
    if network.squashed:
        then("Tanh")
    if isinstance(space, Discrete):
        then("ArgMax", axis=1, keepdims=0)
        action = helper.make_tensor_value_info("action", TensorProto.INT64, ["n"])
    else:
        if network.squashed:
            then("Mul", (space.high - space.low) / 2)
            then("Add", (space.high + space.low) / 2)
        then("Max", space.low)
        then("Min", space.high)
        then("Cast", to=TensorProto.FLOAT)
        action = helper.make_tensor_value_info("action", TensorProto.FLOAT, ["n", *space.shape])
    nodes[-1].output[0], size = "action", network.layers[0][0].shape[1]
    seen = helper.make_tensor_value_info("observation", TensorProto.FLOAT, ["n", size])
    return helper.make_graph(nodes, "policy", [seen], [action], constants)


class OnnxPolicy:
    """From observations [n, size] to the first output of any ONNX file with that one input.

    `description` is what `export_onnx` wrote into it, and is empty for another's file.
    """

    def __init__(self, path: str | Path) -> None:
        with needing("onnx"):
            import onnxruntime
        options = onnxruntime.SessionOptions()
        options.intra_op_num_threads, options.log_severity_level = 1, 4
        try:
            session = onnxruntime.InferenceSession(path, options, ["CPUExecutionProvider"])
            (seen,) = session.get_inputs()
            rows, size = seen.shape
            self.description = json.loads(
                session.get_modelmeta().custom_metadata_map.get(_KEY, "{}")
            )
            version = self.description.get("format_version", FORMAT_VERSION)
        except Exception as error:  # The library's errors share no other base.
            raise InputError(
                f"{path} is no ONNX policy with one input of [n, size]. {error!s:.200}"
            ) from None
        if version != FORMAT_VERSION:
            raise InputError(f"{path} has format version {version}: upgrade vcts-gym to open it.")
        self.size = size if isinstance(size, int) else None
        self._session, self._input, self._singly = session, seen.name, rows == 1
        self._dtype = np.float64 if seen.type == "tensor(double)" else np.float32

    def __call__(self, observations: ArrayLike) -> Any:
        seen = np.asarray(observations, self._dtype)
        parts = seen[:, None] if self._singly else [seen]
        outputs: list[Any] = [self._session.run(None, {self._input: each})[0] for each in parts]
        return np.concatenate(outputs)
