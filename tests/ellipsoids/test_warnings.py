"""What the ansatz leaves out or invents is said, and said once."""

import pytest

from bogolon import Model, scan, spectrum

PANCAKE = Model(a=43.3, trap=(1, 8**0.5))


def said(caplog, words):
    return sum(words in message for message in caplog.messages)


@pytest.mark.parametrize("ansatz", ["harmonic", "ellipsoidal", "general"])
@pytest.mark.parametrize("highest", [None, 2, 3, 5])
@pytest.mark.parametrize("trap, limit", [(1, "l_max"), ((1, 2), "m_max")])
def test_sectors_beyond_the_ansatz_are_named(caplog, ansatz, highest, trap, limit):
    options = {"gaussians": 1, "ansatz": ansatz, limit: highest}
    expected = ansatz != "harmonic" and highest in (3, 5)
    spectrum(Model(a=0.5, trap=trap), **options)
    assert said(caplog, "above 2") == expected
    scan(Model(trap=trap), a=[0.5, 0.4, 0.3], **options)
    assert said(caplog, "above 2") == 2 * expected


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_scan_warns_once_of_false_growth(caplog, jobs):
    found = scan(PANCAKE, a=[43.3, 43.2, 43.1], gaussians=2, modes=1, jobs=jobs)
    assert found.table["fastest_growth"].all()
    assert said(caplog, "too few Gaussians") == said(caplog, "at 3 of 3 points") == 1


def test_true_growth_is_not_blamed_on_the_ansatz(caplog):
    found = scan(Model(trap=(1, 2)), a=[-0.3, -0.4], gaussians=2, round_fold=True)
    assert found.table["fastest_growth"].any()
    assert not said(caplog, "too few Gaussians")
