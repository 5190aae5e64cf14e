"""The compiled core: fixed points, their blocks and their eigenvalues, without the GIL."""
