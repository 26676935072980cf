"""A researcher's file."""

import numpy as np


def guesses(search, count=500):
    shapes = search.link.tx.shape, search.link.rx.shape
    tx, rx = (search.rng.integers(2, size=(count, *shape)) for shape in shapes)
    best = search.rates(tx, rx).argmax()
    return tx[best], rx[best]


def broken(search):
    print("about to fail")
    return {}["<b>missing</b>"]


def stuck(search):
    while search.link.snr_db > 0:
        pass
    return guesses(search)


def keyhole(rng, n_angles):
    arrival, departure = rng.normal(size=(2, 2 * n_angles, 2)) @ [1, 1j] / np.sqrt(2)
    return np.outer(arrival, departure.conj())
