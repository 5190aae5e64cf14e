"""SymPy derivation -> plain description -> Jinja2 -> Cython source. It knows no solver."""
