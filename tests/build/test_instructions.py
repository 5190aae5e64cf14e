"""The shipped kernels use vector instructions, and still run on any x86-64 processor."""

import platform
import re
import shutil
import subprocess
from importlib import import_module

import pytest

from bogolon.runtime.spec import SHIPPED


@pytest.mark.slow
@pytest.mark.skipif(
    (platform.system(), platform.machine()) != ("Linux", "x86_64") or not shutil.which("objdump"),
    reason="needs objdump on x86-64 Linux",
)
@pytest.mark.parametrize("kernel", [spec.name for spec in SHIPPED])
def test_avx_is_in_the_copies_that_the_loader_chooses_and_nowhere_else(kernel):
    binary = import_module(f"bogolon.generated.{kernel}").__file__
    listing = subprocess.check_output(["objdump", "-d", "--no-show-raw-insn", binary], text=True)
    functions = re.findall(r"(?m)^\w+ <(.+)>:\n((?:.+\n)+)", listing)
    with_avx = [name for name, code in functions if re.search(r"\sv\w+\s+.*mm", code)]
    assert with_avx and all(".arch_x86_64_v" in name for name in with_avx)
