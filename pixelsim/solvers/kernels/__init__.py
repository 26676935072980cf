"""Compiled inner loops. They release the GIL, allocate nothing and start no threads.

Kernels compare gains, 2^rate − 1: the SNR that one stream would need for the same rate. That spares
a logarithm for each state, and without the 1 a tiny rate keeps all of its digits.
"""
