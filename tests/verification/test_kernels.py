"""`verify` covers every kernel, and a fault planted in any of them makes it fail."""

from types import SimpleNamespace

import pytest

from bogolon.cli.frame import main
from bogolon.generated.terms import TERMS
from bogolon.results.verification import Verification
from bogolon.runtime import radial
from bogolon.runtime.loader import load_kernel
from bogolon.runtime.spec import SHIPPED, KernelSpec
from bogolon.verification import (
    appendix,
    block_kernels,
    crosschecks,
    driver,
    ellipsoid_kernels,
    flow_kernels,
    flows,
    kernels,
)

# The smallest kernel of each kind and precision.
FAMILIES = list({(spec.kind, spec.precision): spec for spec in reversed(SHIPPED)}.values())
RADIAL = [spec for spec in FAMILIES if spec.kind.startswith("radial")]
BLOCKS = [spec for spec in FAMILIES if spec.kind == "ellipsoidal_blocks"]
FLOWS = [spec for spec in FAMILIES if spec not in RADIAL + BLOCKS]


def named(spec):
    return getattr(spec, "name", None)


def verdicts(spec):
    return [row.verdict for row in kernels.check(spec)]


def scaled(words):
    words *= 1.5


def last_digits(words):
    """A slip in the last digits of float64, or the loss of half of a double-double."""
    if 0 < abs(words[1]) < 1e-15 * abs(words[0]):
        words[1::2] = 0
    else:
        words *= 1 + 1e-10


FAULTS = [last_digits, pytest.param(scaled, marks=pytest.mark.slow)]


def faulty(module, entry, fault, output=-1):
    def call(*arguments):
        result = getattr(module, entry)(*arguments)
        # The radial `one_body` takes the arguments of stated terms after its result.
        place = 5 if entry == "one_body" and hasattr(module, "LOCAL") else output
        fault(arguments[place].view(float).reshape(-1))
        return result

    return SimpleNamespace(**vars(module) | {entry: call})


def test_every_shipped_kind_has_a_check():
    assert {spec.kind for spec in SHIPPED} <= kernels.CHECKS.keys() & kernels.SAMPLES.keys()
    assert set(SHIPPED) <= set(kernels.covered(1))


@pytest.mark.parametrize(
    "spec",
    [spec if spec.l_max < 3 else pytest.param(spec, marks=pytest.mark.slow) for spec in SHIPPED],
    ids=named,
)
def test_the_shipped_kernels_hold(spec):
    assert set(verdicts(spec)) == {"holds"}


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize("entry", ["one_body", "two_body"])
@pytest.mark.parametrize("spec", RADIAL, ids=named)
def test_a_fault_in_a_radial_kernel(spec, entry, fault, monkeypatch):
    kernel = faulty(load_kernel(spec), entry, fault)
    monkeypatch.setattr(radial, "kernel", lambda *scalar: kernel)
    assert verdicts(spec) == ["fails" if x == entry else "holds" for x in ("one_body", "two_body")]


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize("entry", ["one_body", "two_body"])
@pytest.mark.parametrize("spec", BLOCKS, ids=named)
def test_a_fault_in_a_kernel_of_blocks(spec, entry, fault, monkeypatch):
    kernel = faulty(load_kernel(spec), entry, fault)
    monkeypatch.setattr(block_kernels, "load_kernel", lambda spec: kernel)
    assert verdicts(spec) == ["fails" if x == entry else "holds" for x in ("one_body", "two_body")]


@pytest.mark.parametrize("groups", [1, 2, 3])
@pytest.mark.parametrize("own", [True, False])
def test_a_fault_in_the_last_entry_of_one_geometry(groups, own, monkeypatch):
    module = load_kernel(KernelSpec("ellipsoidal_blocks"))

    def two_body(*arguments):
        module.two_body(*arguments)
        if (arguments[0], arguments[4] == 0) == (groups, own):
            arguments[-1][..., -1] *= 1 + 1e-10

    kernel = SimpleNamespace(**vars(module) | {"two_body": two_body})
    monkeypatch.setattr(block_kernels, "load_kernel", lambda spec: kernel)
    assert verdicts(KernelSpec("ellipsoidal_blocks")) == ["holds", "fails"]


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize(
    ("entry", "output"), [("assemble", -2), ("assemble", -1), ("velocity", -1)]
)
@pytest.mark.parametrize("spec", FLOWS, ids=named)
def test_a_fault_in_a_flow_kernel(spec, entry, output, fault, monkeypatch):
    kernel = faulty(load_kernel(spec), entry, fault, output)
    for module in flow_kernels, ellipsoid_kernels:
        monkeypatch.setattr(module, "load_kernel", lambda spec: kernel)
    assert verdicts(spec) == ["fails", "holds"]


@pytest.mark.parametrize("factors", [(1 + 1e-10, 1), (1, 1 + 1e-10), (float("nan"), 1)])
@pytest.mark.parametrize("spec", FLOWS, ids=named)
def test_a_fault_in_a_time_step(spec, factors, monkeypatch):
    evaluated = flows.evaluated

    def wrong(*arguments):
        return [x * factor for x, factor in zip(evaluated(*arguments), factors, strict=True)]

    monkeypatch.setattr(flows, "evaluated", wrong)
    assert verdicts(spec) == ["holds", "fails"]


def test_a_faulty_kernel_fails_the_command(monkeypatch, capsys):
    monkeypatch.setattr(appendix, "FORMULAS", {})  # they take long, and know of no kernel
    monkeypatch.setattr(driver, "TERMS", ())
    monkeypatch.setattr(kernels, "covered", lambda l_max: [KernelSpec("radial")])
    kernel = faulty(radial.kernel(), "two_body", scaled)
    monkeypatch.setattr(radial, "kernel", lambda *scalar: kernel)
    assert main(["verify", "--l-max", "1"]) == 1
    assert "Checks: holds 14, fails 1" in capsys.readouterr().out


def test_what_has_no_check_does_not_pass():
    rows = kernels.check(SimpleNamespace(kind="new", name="new"))
    assert [row.verdict for row in rows] == ["unchecked"]
    assert not Verification(1, (), tuple(rows)).passed


def test_a_table_that_does_not_follow_the_definitions_fails(monkeypatch):
    monkeypatch.setattr(crosschecks, "TERMS", (*TERMS, TERMS[1]._replace(name="quartic")))
    assert crosschecks.couplings().verdict == "fails"
