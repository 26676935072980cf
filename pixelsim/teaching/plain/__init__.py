"""The paper's algorithms in plain NumPy, to read beside it. Each yields every step as an `Event`.

They share only the model with the compiled solvers, so each is a check on the other.
"""
