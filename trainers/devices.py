"""Where torch computes."""

from ..physics import InputError


def require_device(device: str) -> None:
    """Refuse all but "cpu" and a "cuda" or "cuda:N" that torch finds."""
    if device == "cpu":
        return
    kind, colon, number = device.partition(":")
    if kind == "cuda" and (number.isdecimal() or not colon):
        import torch

        if int(number or 0) < torch.cuda.device_count():
            return
    raise InputError(f"device={device}, but torch finds no such device here: use device=cpu.")


def prepare_torch() -> None:
    """Import torch, and hold it to one thread."""
    import torch

    torch.set_num_threads(1)  # Networks this small run fastest on one, and repeat exactly.
