"""Is each formula of the paper's appendix right?

`appendix` is the paper as printed and `derived` is what SymPy makes of the ansatz. `proof`
compares the two, and `crosschecks` holds the derivation against integrals done directly, as
`definitions` does for any term.
`kernels` holds the compiled code against the derivation, and `rounding` one of its spectra.
"""
