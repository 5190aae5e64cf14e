"""Speed and memory against peers at equal accuracy. Run `python -m benchmarks --help`.

A part is a module `benchmarks/<part>.py` with `run() -> list[Table]` (see `harness`). It runs
in a process of its own, on one thread, and checks its accuracy with `require`. Its tables go
between the markers `<!-- part -->` and `<!-- /part -->` in docs/benchmarks.md. A peer that is
not installed is left out, or its row says so.
"""
