import subprocess
import sys
import time

import numpy as np
import pytest

import bogolon
from bogolon import ConvergenceError, InputError, Model
from bogolon.cli.frame import main
from bogolon.drivers.scanning.checkpoint import Checkpoint

MODEL = Model(trap=1)
SCAN = {"a": [0.5, 0, -0.3, -0.5, -0.7], "method": "fd", "l_max": 1, "modes": 2}


@pytest.fixture(scope="module")
def whole():
    return bogolon.scan(MODEL, round_fold=True, **SCAN)


@pytest.fixture
def out(tmp_path):
    return tmp_path / "my scan.json"


@pytest.fixture
def partial(out):
    return out.with_name("my scan.json.partial")


@pytest.fixture
def interrupt(watch, out):
    """Stops a scan after so many points. Returns the list of the a that are solved later."""

    def after(count, failing=None):
        seen = []

        def visit(model):
            if len(seen) == count:
                raise KeyboardInterrupt
            seen.append(model.a)
            return ConvergenceError("too hard") if model.a == failing else None

        watch(visit)
        with pytest.raises(KeyboardInterrupt):
            bogolon.scan(MODEL, round_fold=True, out=out, **SCAN)
        later = []
        watch(lambda model: later.append(model.a))
        return later

    return after


@pytest.mark.parametrize("count", [0, 2, 6])
def test_only_the_unfinished_points_are_computed(count, interrupt, out, partial, whole, agree):
    out.write_text("an older result")
    later = interrupt(count)
    assert out.read_text() == "an older result" and partial.exists() == (count > 0)
    agree(bogolon.scan(MODEL, round_fold=True, out=out, **SCAN), whole)
    assert later == [*SCAN["a"], -0.3, -0.5][count:]
    agree(bogolon.load(out), whole)
    assert list(out.parent.iterdir()) == [out]


@pytest.mark.parametrize(
    "request_",
    [{"a": np.linspace(0, 0.5, 16), "method": "fd"}, {"a": np.linspace(160, 310, 60)}],
    ids=["within a run", "with few points left"],
)
def test_resuming_changes_no_digit(request_, out, same, monkeypatch):
    request_, add = request_ | {"l_max": 0, "modes": 2}, Checkpoint.add

    def add_and_stop(checkpoint, batch):
        add(checkpoint, batch)
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(Checkpoint, "add", add_and_stop)
        for _ in range(3):
            with pytest.raises(KeyboardInterrupt):
                bogolon.scan(MODEL, out=out, **request_)
    same(bogolon.scan(MODEL, out=out, **request_), bogolon.scan(MODEL, **request_))


def test_other_values_reuse_what_they_share_and_failures_are_retried(interrupt, out):
    later = interrupt(3, failing=0)
    scan = bogolon.scan(MODEL, out=out, **SCAN | {"a": [-0.3, 0, 0.5, 1]})
    assert later == [1, 0] and set(scan.status) == {"ok"}


@pytest.mark.parametrize(
    ("damage", "again"),
    [
        (lambda data: data[:-9], [-0.3, -0.5, -0.7]),
        (lambda data: data.replace(b'["A', b'["B', 1), [0.5, -0.5, -0.7]),
        (lambda data: data + bytes(99), [-0.3, -0.5, -0.7]),
        (lambda data: data[:20], SCAN["a"]),
    ],
    ids=["cut short", "a byte changed", "zeros after a crash", "cut in its header"],
)
def test_damaged_points_are_computed_again(damage, again, interrupt, out, partial, whole, agree):
    later = interrupt(3)
    partial.write_bytes(damage(partial.read_bytes()))
    agree(bogolon.scan(MODEL, out=out, **SCAN), whole, slice(5))
    assert later == again


@pytest.mark.parametrize(("model", "options"), [(Model(trap=2), {}), (MODEL, {"tol": 1e-9})])
def test_the_work_of_another_scan_is_neither_used_nor_lost(model, options, interrupt, out, partial):
    interrupt(2)
    saved = partial.read_bytes()
    with pytest.raises(InputError, match="unfinished work"):
        bogolon.scan(model, out=out, **SCAN, **options)
    assert partial.read_bytes() == saved


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_killed_command_resumes_and_leaves_no_worker(jobs, out, partial, capsys):
    words = "scan --trap-range 1 2 40 --method fd --l-max 0 --modes 2".split()  # noqa: SIM905
    words += ["--jobs", str(jobs), "--out", str(out)]
    with subprocess.Popen([sys.executable, "-m", "bogolon", *words], stdout=subprocess.PIPE) as run:
        while run.poll() is None and not (partial.exists() and partial.read_text().count("\n") > 2):
            time.sleep(0.002)
        run.kill()
        run.communicate(timeout=30)  # the pipe closes only when the workers have left too
    assert main(words) == 0
    assert "resuming with" in capsys.readouterr().err
    assert bogolon.load(out).mu == pytest.approx(3 * np.linspace(1, 2, 40), rel=1e-7)
