"""Compiled inner loops. They release the GIL, allocate nothing and start no threads.

Kernels compare gains, 2^rate, which spares a logarithm for each state.
"""
