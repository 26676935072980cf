"""A seed gives one result, whichever kernel BLAS runs and whichever phases LAPACK picks."""

import json
import os
import platform
import subprocess
import sys

import numpy as np
import pytest

import pixelsim as ps
from pixelsim.solvers import coder_table, training
from pixelsim.solvers.pool.pool import forget_pools
from pixelsim.solvers.tuned import problem

from ..support import ROOT


def picks():
    large, small = ps.Scenario(switches=39), ps.Scenario(switches=6, realized=True)
    found = [np.hstack(ps.solve(large.link(seed), seed=seed).coders) for seed in range(3)]
    for scenario in (large, small):
        found.append(ps.train_codebook(scenario.link().antenna, 4, scenario=scenario).coders)
    return [each.tolist() for each in found]


@pytest.mark.long
@pytest.mark.skipif(platform.machine() != "x86_64", reason="names an x86 kernel")
@pytest.mark.thorough
def test_another_blas_kernel_gives_the_same_states_and_books():
    program = f"from {__name__} import picks; print(picks())"
    environment = os.environ | {"OPENBLAS_CORETYPE": "Nehalem"}
    printed = subprocess.check_output([sys.executable, "-c", program], cwd=ROOT, env=environment)
    assert json.loads(printed) == picks()


@pytest.mark.long
def test_other_phases_from_lapack_give_the_same_states_and_books(monkeypatch):
    def forget():
        forget_pools()
        for kept in (problem.ports_of, problem._bases, coder_table._kept, training._trained):
            kept.cache_clear()

    def turned(vectors):
        return np.exp(1j * np.arange(vectors.shape[-1])) if np.iscomplexobj(vectors) else 1

    def svd(matrix, *arguments, real=np.linalg.svd, **keywords):
        if not keywords.get("compute_uv", True):
            return real(matrix, *arguments, **keywords)
        left, values, right = real(matrix, *arguments, **keywords)
        return left * turned(left), values, (right.T / turned(left)).T

    def eigh(matrix, real=np.linalg.eigh):
        values, vectors = real(matrix)
        return values, vectors * turned(vectors)

    usual = picks()
    with monkeypatch.context() as patch:
        patch.setattr(np.linalg, "svd", svd)
        patch.setattr(np.linalg, "eigh", eigh)
        forget()
        other = picks()
    forget()
    assert other == usual
