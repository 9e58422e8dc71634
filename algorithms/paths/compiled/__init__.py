"""The forms of the path finder's kernels that numba compiles. Importing a module needs numba."""
