"""The schemes in plain NumPy, one module each."""
