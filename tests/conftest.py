import pytest

from bogolon import progress

progress.DELAY = 1e6  # what a command prints must not depend on the speed of the machine


@pytest.fixture(scope="session", autouse=True)
def kernel_cache(tmp_path_factory):
    """Tests neither use nor fill the user's own kernel cache."""
    folder = tmp_path_factory.mktemp("kernels")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("BOGOLON_CACHE_DIR", str(folder))
        yield folder
