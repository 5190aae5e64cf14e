import logging
import sys
import threading
import time

import pytest

from bogolon import progress


@pytest.fixture(autouse=True)
def impatient(monkeypatch):
    for name in ("DELAY", "BETWEEN_DRAWINGS", "BETWEEN_LINES"):
        monkeypatch.setattr(progress, name, 0.01)


def wait_for(condition):
    end = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < end
        time.sleep(0.01)


def ours():
    return [thread for thread in threading.enumerate() if "progress" in thread.name]


def test_a_silent_solver_still_gets_log_lines(caplog):
    with caplog.at_level(logging.INFO, "bogolon"), progress.shown("spectrum"):
        wait_for(lambda: "spectrum (" in caplog.text)
    assert not ours()


def test_a_short_run_shows_nothing(caplog, monkeypatch):
    monkeypatch.setattr(progress, "DELAY", 1000)
    with caplog.at_level(logging.INFO, "bogolon"), progress.shown("spectrum"):
        progress.report("step", 1, 2)
    assert not caplog.text


def test_an_inner_report_keeps_the_outer_count(caplog):
    with caplog.at_level(logging.INFO, "bogolon"), progress.shown("scan"):
        progress.report("points", 1, 4)
        with progress.shown("spectrum"):
            progress.report("sector", 7, 8)
            wait_for(lambda: "scan: points: sector (25%" in caplog.text)


@pytest.mark.parametrize("place", ["terminal", "notebook"])
def test_a_bar_for_a_person_leaves_no_thread(capsys, monkeypatch, place):
    if place == "terminal":
        monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    else:
        monkeypatch.setitem(sys.modules, "ipykernel", None)
    before = set(threading.enumerate())
    with pytest.raises(KeyboardInterrupt), progress.shown("scan"):
        progress.report("points", 1, 2)
        wait_for(lambda: " 50%|" in capsys.readouterr().err)
        raise KeyboardInterrupt
    assert set(threading.enumerate()) <= before


def test_quiet_starts_nothing_even_on_a_terminal(capsys, caplog, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    with caplog.at_level(logging.WARNING, "bogolon"), progress.shown("scan"):
        assert not ours()


def test_a_pause_has_no_thread_but_still_reports(caplog):
    with caplog.at_level(logging.INFO, "bogolon"), progress.shown("scan"):
        with progress.paused():
            assert not ours()
            wait_for(lambda: progress.report("points", 3, 4) or "75%" in caplog.text)
        assert ours()
