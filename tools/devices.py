"""The `--platform` option of the tests, the benchmarks and the bug report."""

import os
import sys

import jax

OPTION = {"choices": ["cpu", "gpu", "tpu"], "help": "where to run, if JAX has it; by default JAX's choice"}


def use_platform(name):
    """Run on a platform if it is there, and say so if it is not. Call it before JAX makes an array."""
    os.environ.setdefault("XLA_PYTHON_CLIENT_PREALLOCATE", "false")  # Several processes may share a GPU.
    if name == "cpu":
        os.environ["JAX_PLATFORMS"] = name  # For child processes.
        jax.config.update("jax_platforms", name)
    elif name and name != jax.default_backend():  # JAX prefers any accelerator that it finds.
        print(
            f"JAX finds no {name.upper()}, so this runs on the {jax.default_backend().upper()}.",
            file=sys.stderr,
        )


def describe_device():
    device = jax.devices()[0]
    return f"{device.platform.upper()} ({device.device_kind}), 1 of {jax.device_count()}"
