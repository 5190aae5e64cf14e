"""Making a flow kernel ahead of its first use."""

import os
from collections.abc import Iterable
from dataclasses import replace

from bogolon.errors import InputError
from bogolon.paths import PathLike, atomic, ending, require_writable
from bogolon.problems.sectors import Channel
from bogolon.results.kernel import Kernel
from bogolon.runtime.loader import kernel_source, load_kernel, provide_kernel
from bogolon.runtime.spec import HIGHEST_L, axial_channels, flow_spec
from bogolon.validation import integer


def generate(
    l_max: int | None = None,
    *,
    channels: Iterable[Channel] | None = None,
    axial: bool = False,
    precision: str = "float64",
    source: PathLike | None = None,
    ansatz: str = "harmonic",
) -> Kernel:
    """Generate and compile the flow kernel for `l_max`, unless it is shipped or cached.

    It holds every (l, m) up to `l_max`, or those with m = 0 if `axial`, or the given `channels`.
    `source` names a .pyx file to write its Cython source to. In place of `l_max`, `ansatz` may
    name the "ellipsoidal" or "general" Gaussians.
    """
    if l_max is None and ansatz == "harmonic":
        raise InputError("name the kernel: give --l-max L, or --ansatz ellipsoidal or general")
    l_max = 0 if l_max is None else l_max
    if axial:
        if channels is not None:
            raise InputError("axial already chooses the channels, those with m = 0: give only one")
        channels = axial_channels(integer("l_max", l_max, 0, HIGHEST_L))
    spec = flow_spec(l_max, channels, precision, ansatz)
    if source is not None:
        ending(source, [".pyx"])
        require_writable(source)
    kernel = provide_kernel(spec)
    load_kernel(spec)  # for its self-test
    if source is None:
        return kernel
    with atomic(source) as draft:
        draft.write_text(kernel_source(spec), encoding="utf-8")
    return replace(kernel, source=os.path.abspath(os.path.expanduser(source)))
