"""Run folders, checkpoints, and saved and shipped policies."""

from .any_leg import Generalist
from .loader import StoredPolicy, load_stored
from .onnx_files import export_onnx
from .policy import Policy
from .saved_follower import load_follower, load_gap_follower
from .saved_run import load_policy

__all__ = [
    "Generalist",
    "Policy",
    "StoredPolicy",
    "export_onnx",
    "load_follower",
    "load_gap_follower",
    "load_policy",
    "load_stored",
]
