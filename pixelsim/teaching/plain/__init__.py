"""The paper's exhaustive search and its branch and bound, which yield every step as an `Event`.

They are for reading and for Step through. Its AO and SEBO are in `pixelsim.solvers.plain`.
"""
