import json
import random
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import bogolon
from bogolon import InputError, load, save, to_xarray
from bogolon.drivers import stationary as api
from bogolon.output.files import csv, formats


@pytest.mark.parametrize("ending", [".nc", ".JSON"])
def test_a_result_loads_back_to_the_last_bit(results, kind, ending, tmp_path, assert_same):
    path = tmp_path / f"a résult{ending}"
    save(results[kind], path)
    assert_same(load(path), results[kind])
    assert list(tmp_path.iterdir()) == [path]


def test_values_that_json_lacks(results, tmp_path, assert_same):
    info = {"odd": [np.inf, -np.inf, np.nan, 1 + 2j], "widths": [1 - 1j, 1 + 1j]}
    save(replace(results["critical"], error=np.inf, info=info), tmp_path / "odd.json")
    assert_same(load(tmp_path / "odd.json").info, info)
    assert load(tmp_path / "odd.json").error == np.inf


def test_netcdf_is_the_dataset_and_has_nothing_complex(results, kind, tmp_path):
    save(results[kind], tmp_path / "x.nc")
    dataset = xr.load_dataset(tmp_path / "x.nc")
    xr.testing.assert_identical(dataset, to_xarray(results[kind]))
    assert all(array.dtype.kind != "c" for array in dataset.variables.values())
    assert dataset.attrs["bogolon_version"] == bogolon.__version__


def test_labels(results):
    result = results["unstable"]
    dataset, mode = to_xarray(result), result.band(0)[1]
    at = dataset.sel(l=0, n=1).dropna("sample")
    assert at.growth == mode.growth > 0
    np.testing.assert_array_equal(at.u_real + 1j * at.u_imag, mode.u.values)
    assert {"a": -0.4, "method": "fd", "tol": 1e-7}.items() <= dataset.attrs.items()
    scan = to_xarray(results["scan"])
    assert list(scan.status.values[:3]) == ["ok", "ok", "no-state"]
    assert scan.frequency.attrs["units"] == "Hz"
    assert scan.frequency.sel(l=1, n=0)[0] == pytest.approx(150)


def test_csv(results, kind, tmp_path):
    save(results[kind], tmp_path / "x.csv")
    table = pd.read_csv(tmp_path / "x.csv", comment="#")
    name, wanted = next(iter(to_xarray(results[kind]).items()))
    np.testing.assert_allclose(table[name], wanted.values.ravel(), rtol=1e-14)
    with pytest.raises(InputError, match="CSV does not load back"):
        load(tmp_path / "x.csv")


def test_a_long_scan_is_saved_without_building_its_points(monkeypatch, tmp_path, assert_same):
    model, a = bogolon.Model(trap=1), np.linspace(0.5, -0.6, 45)
    scan = bogolon.scan(model, a=a, l_max=1, modes=2, tol=1e-4)
    assert set(scan.status) == {"ok", "no-state"}
    monkeypatch.setattr(type(scan), "__getitem__", lambda *args: pytest.fail("built a point"))
    monkeypatch.setattr(csv, "ROWS_AT_ONCE", 16)  # the last batch has a single point
    save(scan, tmp_path / "x.nc")
    assert_same(load(tmp_path / "x.nc"), scan)
    save(scan, tmp_path / "x.csv")
    table = pd.read_csv(tmp_path / "x.csv", comment="#")
    wanted = to_xarray(scan).to_dataframe(["point", "l", "n"]).reset_index()
    pd.testing.assert_frame_equal(
        table.fillna({"kind": ""}), wanted, check_like=True, rtol=1e-12, atol=0
    )


def test_text_stays_in_its_csv_cell(results, tmp_path):
    spectrum, text = results["spectrum"], 'a,"b" #c'
    save(replace(spectrum, modes=(replace(spectrum.modes[0], kind=text),)), tmp_path / "x.csv")
    assert pd.read_csv(tmp_path / "x.csv", comment="#")["kind"].tolist() == [text]


def test_defects_are_saved_beside_their_spectrum(cli):
    run = cli("spectrum --monopolar --method fd --l-max 1 --defects --json --out x.csv")
    table = pd.read_csv("x.csv", comment="#").set_index(["l", "n"])
    wanted = run.json["defects"]["series"][1]["levels"][-1]["defect"]
    assert table["defect"][1, 3] == pytest.approx(wanted)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_redirected_json_loads_too(cli, tmp_path, encoding):
    run = cli("spectrum --trap 1 --method fd --json")
    (tmp_path / "x.json").write_text(run.out, encoding=encoding)
    assert load("x.json").band(1)[0].omega == pytest.approx(2)


@pytest.mark.parametrize(
    ("option", "cause"),
    [
        ("--out nowhere/x.nc", "no folder"),
        ("--out x.pickle", ".nc, .json, .csv"),
        ("--out folder.nc", "not an ordinary file"),
        ("--out ''", "must end in"),
        (f"--out {'x' * 300}.nc", "too long"),
        ("--plot x.nc", ".png"),
        ("--plot nowhere/x.pdf", "no folder"),
    ],
)
def test_a_bad_path_is_refused_before_the_computation(cli, monkeypatch, tmp_path, option, cause):
    (tmp_path / "folder.nc").mkdir()
    monkeypatch.setattr(api, "_spectrum", lambda *args, **options: pytest.fail("computed"))
    run = cli(f"spectrum --trap 1 {option}")
    assert run.status == 2 and cause in run.err


def test_a_full_disk_keeps_the_old_file_and_prints_the_result(cli, monkeypatch, tmp_path):
    def fill(result, extras, path):
        path.write_text("half")
        raise OSError(28, "No space left on device")

    (tmp_path / "x.json").write_text("old")
    monkeypatch.setitem(formats.WRITERS, ".json", fill)
    run = cli("spectrum --trap 1 --method fd --out x.json")
    assert run.status == 1 and "No space" in run.err and "stable" in run.out
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize("ending", [".nc", ".json"])
def test_a_truncated_file(results, tmp_path, ending):
    path = tmp_path / f"x{ending}"
    save(results["critical"], path)
    whole = path.read_bytes()
    for size in (0, 5, len(whole) // 2, len(whole) - 9):
        path.write_bytes(whole[:size])
        with pytest.raises(InputError, match="damaged"):
            load(path)


def test_a_flipped_bit_in_netcdf_never_gives_a_wrong_number(results, tmp_path, assert_same):
    path, generator, refused = tmp_path / "x.nc", random.Random(3), 0
    save(results["critical"], path)
    whole = path.read_bytes()
    for _ in range(12):
        damaged = bytearray(whole)
        damaged[generator.randrange(len(whole))] ^= 1
        path.write_bytes(damaged)
        try:
            assert_same(load(path), results["critical"])
        except InputError:
            refused += 1
    assert refused


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"format_version": 4}, "upgrade bogolon"),
        ({"format": "other"}, "no result of bogolon"),
        ({"type": "Vortex"}, "newer bogolon"),
        ({"state": {"mu": 1.0}}, "lacks 'energy'"),
        ({"error": "small"}, "'small'"),
        ({"model": {"a": 0, "trap": -1}}, "trap must be"),
    ],
)
def test_a_newer_or_edited_file(results, tmp_path, change, cause):
    path = tmp_path / "x.json"
    save(results["critical"], path)
    path.write_text(json.dumps(json.loads(path.read_text()) | change))
    with pytest.raises(InputError, match=cause):
        load(path)


def test_newer_and_foreign_netcdf(tmp_path):
    for attrs, cause in (({"format_version": 4}, "upgrade bogolon"), ({}, "open_dataset")):
        xr.Dataset(attrs=attrs).to_netcdf(tmp_path / "x.nc", engine="h5netcdf")
        with pytest.raises(InputError, match=cause):
            load(tmp_path / "x.nc")
    with pytest.raises(InputError, match="cannot read"):
        load(tmp_path / "absent.nc")


def test_a_trajectory_from_json_output_says_that_it_has_no_psi(cli, tmp_path):
    printed = cli("evolve --trap 1 -a 1 --quench-to 1.2 --until 1 --samples 3 --json").out
    (path := tmp_path / "run.json").write_text(printed, encoding="utf-8")
    with pytest.raises(bogolon.InputError, match="leave ψ out"):
        bogolon.load(path).psi([[0.0, 0.0, 0.0]])
