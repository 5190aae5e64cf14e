"""Every shipped kernel against values in mpmath, to the digits of its precision."""

from collections.abc import Callable, Iterator

from mpmath import mp

from bogolon.multiprecision.samples import Call, spherical_sample
from bogolon.results.verification import CrossCheck
from bogolon.runtime import selftest
from bogolon.runtime import spec as specs
from bogolon.runtime.spec import KernelSpec
from bogolon.verification import block_kernels, ellipsoid_kernels, flow_kernels, radial_kernels
from bogolon.verification.agreement import WORKING_DIGITS

# By the kind of kernel. Each check gives a row for each way into the kernel.
CHECKS: dict[str, Callable[[KernelSpec], Iterator[CrossCheck]]] = {
    "radial": radial_kernels.check,
    "radial_complex": radial_kernels.check,
    "flow": flow_kernels.check,
    "ellipsoidal": ellipsoid_kernels.check,
    "general": ellipsoid_kernels.check,
    "ellipsoidal_blocks": block_kernels.check,
}
SAMPLES: dict[str, Callable[[KernelSpec], list[Call]]] = {
    **dict.fromkeys(("radial", "radial_complex", "flow"), spherical_sample),
    "ellipsoidal": ellipsoid_kernels.sample,
    "general": ellipsoid_kernels.sample,
    "ellipsoidal_blocks": block_kernels.sample,
}


def covered(l_max: int) -> list[KernelSpec]:
    """The shipped kernels, and the flow of every (l, m) up to l_max."""
    return list(dict.fromkeys([*specs.SHIPPED, specs.flow_spec(l_max)]))


def check(spec: KernelSpec) -> list[CrossCheck]:
    if spec.kind not in CHECKS:
        return [CrossCheck(f"kernel {spec.name}", "nothing", "unchecked", 0)]
    with mp.workdps(WORKING_DIGITS):
        return list(CHECKS[spec.kind](spec))


@mp.workdps(WORKING_DIGITS)
def sample(spec: KernelSpec) -> str:
    """The file for a shipped kernel's self-test."""
    return selftest.written(spec, SAMPLES[spec.kind](spec))
