"""Each private part of another library that we rely on. A failure names the one that moved."""

import ctypes
import inspect
import sys
import time

import numba
import numpy as np
import panel as pn
import param
import pytest
from bokeh.document import Document

from dashboard.state.antennas import AntennaWord
from pixelsim.cli.arguments import Parser
from pixelsim.solvers.kernels import jit, tableau


def test_numba_s_nrt_option_still_turns_allocation_off():
    with pytest.raises(Exception, match="NRT"):
        numba.njit(**jit._OPTIONS)(lambda: np.zeros(3).sum())()


def test_numba_s_get_call_template_still_decides_what_a_callee_compiles_for():
    callee = jit.inner(lambda value: value + 1)
    assert numba.njit(lambda: callee(1) + callee(2))() == 5
    assert callee.signatures == [(numba.int64,)], "one copy was compiled for each constant"


def test_numba_s_code_library_still_lets_a_callee_be_optimized_in_its_caller_alone():
    callee = jit.inner(lambda value: 2 * value)
    assert numba.njit(lambda value: callee(value) + 1)(20) == 41
    (compiled,) = callee.overloads.values()
    assert isinstance(compiled.library, jit._Unfinished)
    assert "available_externally" in compiled.library.get_llvm_str()


def test_numba_s_cache_object_and_its_index_still_tell_what_is_on_disk():
    assert any(map(str(tableau.tabulate.stats.cache_path).startswith, map(str, jit._FOLDERS)))
    assert jit.is_cached(tableau.tabulate), "Numba keeps its index differently"


def test_cpython_s_clock_symbol_is_still_perf_counter_through_numba_s_cgutils():
    symbol = "_PyTime_GetPerfCounter" if sys.version_info < (3, 13) else "PyTime_PerfCounterRaw"
    assert hasattr(ctypes.pythonapi, symbol), f"CPython no longer exports {symbol}"
    now = jit.now
    clock = numba.njit(nogil=True)(lambda: now())
    assert time.perf_counter_ns() <= clock() <= time.perf_counter_ns()


def test_panel_s_debounce_attribute_still_sets_a_widget_s_delay():
    assert isinstance(pn.widgets.IntSlider._debounce, int)
    assert "self._debounce" in inspect.getsource(pn.reactive.Syncable._server_change)


def test_panel_s_dist_url_variable_still_decides_where_style_sheets_come_from():
    document = Document()
    document.template_variables["dist_url"] = "static/extensions/panel/"
    sheets = pn.Column().get_root(document).stylesheets
    assert {sheet.url[:6] for sheet in sheets if hasattr(sheet, "url")} == {"static"}


def test_param_s_validate_method_still_sees_each_value():
    class Holder(param.Parameterized):
        word = AntennaWord("5x5")

    with pytest.raises(ValueError, match="unknown antenna"):
        Holder().word = "nonsense"


def test_argparse_s_negative_number_matcher_still_lets_a_list_start_with_a_minus():
    parser = Parser(exit_on_error=False)
    parser.add_argument("--values")
    assert parser.parse_args(["--values", "-10,0"]).values == "-10,0"
