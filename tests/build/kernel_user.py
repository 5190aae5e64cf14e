"""A process that asks for a kernel, as the cache's tests need many of.

The generator is replaced by one that gives a module that compiles in a second. The cache, Cython
and the compiler are the real ones.
"""

import json
import logging
import sys
import types
from concurrent.futures import ThreadPoolExecutor

from bogolon.errors import BuildError
from bogolon.runtime.loader import load_kernel
from bogolon.runtime.spec import KernelSpec

SPEC = KernelSpec("flow", "float64", ((7, 3),))
SOURCE = """
# cython: binding=False
def rounding_error(double a, double b):
    return b - ((a + b) - a)
"""

if __name__ == "__main__":
    logging.basicConfig(level=logging.INFO, format="%(message)s")
    sys.modules["bogolon.codegen.render"] = types.SimpleNamespace(render=lambda spec: SOURCE)
    sys.modules["bogolon.multiprecision.samples"] = types.SimpleNamespace(
        spherical_sample=lambda spec: [("rounding_error", (1.0, 1e-20))]
    )
    if "--without-locks" in sys.argv:
        import errno
        import fcntl

        def unsupported(*arguments):
            raise OSError(errno.ENOLCK, "No locks available")

        fcntl.lockf = unsupported
    try:
        with ThreadPoolExecutor(4) as threads:
            count = 4 if "--threads" in sys.argv else 1
            (module,) = set(threads.map(load_kernel, [SPEC] * count))
    except BuildError as error:
        sys.exit(str(error))
    print(json.dumps({"path": module.__file__, "error": module.rounding_error(1.0, 1e-20)}))
