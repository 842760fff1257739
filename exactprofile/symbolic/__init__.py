"""sympy's view of the kernels. A solve never imports it."""
