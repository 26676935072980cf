"""How kernels are compiled and cached, and the clock that they read."""

from __future__ import annotations

import hashlib
import pickle
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar

import numba
from llvmlite import binding, ir
from numba.core import caching, cgutils, codegen, compiler
from numba.extending import intrinsic
from platformdirs import user_cache_dir

F = TypeVar("F", bound=Callable[..., Any])

# Without Numba's runtime a kernel cannot allocate, and pays for no reference counts.
_OPTIONS: dict[str, Any] = {"nogil": True, "fastmath": True, "error_model": "numpy", "_nrt": False}

# Numba notices a change only in the file of the function that it cached, not in the files of the
# functions that it calls. A cache folder for each version of the sources covers those too: every
# module with "jit import" in it, which is this one and those that hold compiled code.
_HERE = Path(__file__).parent
_TEXTS = (path.read_bytes() for path in sorted(_HERE.parent.rglob("*.py")))
_SOURCES = hashlib.sha256(b"".join(text for text in _TEXTS if b"jit import" in text))
# Machines that share a home folder each get a folder for their own processor.
_FEATURES = numba.config.CPU_FEATURES
_PROCESSOR = (
    numba.config.CPU_NAME or binding.get_host_cpu_name(),
    codegen.get_host_cpu_features() if _FEATURES is None else _FEATURES,
)
_SOURCES.update(repr((numba.__version__, binding.get_process_triple(), _PROCESSOR)).encode())
_FOLDERS = [
    Path(folder).absolute() / _SOURCES.hexdigest()[:12]
    for folder in (numba.config.CACHE_DIR, _HERE / "__pycache__", user_cache_dir("pixelsim", False))
    if folder
]
_enabling = threading.RLock()


class _Cache(caching.FunctionCache):
    """Numba's disk cache, but a damaged file is compiled again. A full disk leaves such files."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:  # unpickling can raise anything
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, data: Any) -> None:
        with suppress(OSError, EOFError, pickle.UnpicklingError):  # it runs uncached all the same
            super().save_overload(signature, data)

    def is_filled(self) -> bool:
        with suppress(Exception):
            names = self._cache_file._load_index().values()  # none, once the source is touched
            return any(
                Path(self.cache_path, name).read_bytes().endswith(pickle.STOP) for name in names
            )
        return False


@contextmanager
def _jit_enabled() -> Iterator[None]:
    """NUMBA_DISABLE_JIT is set to debug one's own code. Our kernels cannot run as plain Python."""
    with _enabling:
        previous, numba.config.DISABLE_JIT = numba.config.DISABLE_JIT, False
        try:
            yield
        finally:
            numba.config.DISABLE_JIT = previous


@_jit_enabled()
def kernel(function: F) -> F:
    """Compile a function that Python calls, and cache it in the first folder that is writable."""
    previous, dispatcher = numba.config.CACHE_DIR, numba.njit(**_OPTIONS)(function)
    try:
        for folder in _FOLDERS:
            numba.config.CACHE_DIR = str(folder)
            with suppress(RuntimeError):  # Numba found no folder at all
                cache = _Cache(function)
                # Numba's own fallback has no hash in its path, so it could serve old kernels.
                if Path(cache.cache_path).is_relative_to(folder):
                    dispatcher._cache = cache
                    break
    finally:
        numba.config.CACHE_DIR = previous
    dispatcher.compile = _jit_enabled()(
        dispatcher.compile
    )  # Numba compiles helpers of its own then
    return dispatcher


def is_cached(function: Any) -> bool:
    """Whether a kernel's machine code for this Python and this processor is whole on disk."""
    return isinstance(function._cache, _Cache) and function._cache.is_filled()


class _Unfinished(codegen.JITCodeLibrary):
    """Code that is optimized and assembled within each kernel only, which halves the compile time.

    Numba would do both for every function, and once more for every caller above it.
    """

    def _optimize_final_module(self) -> None:
        self._shared_module = self._final_module.clone()
        for module, linkage in (
            (self._shared_module, "linkonce_odr"),
            (self._final_module, "available_externally"),
        ):
            for function in module.functions:
                if not function.is_declaration and (
                    module is self._final_module or function.linkage == binding.Linkage.external
                ):
                    function.linkage = linkage


class _CalleeCompiler(compiler.Compiler):
    def compile_extra(self, function: Any) -> Any:
        self.state.library = _Unfinished(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)


@_jit_enabled()
def _callee(function: F, **options: Any) -> F:
    options["pipeline_class"] = _CalleeCompiler
    dispatcher = numba.njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, **options)(function)
    resolve = dispatcher.get_call_template

    # Numba would compile one more copy for each constant that a caller passes or starts from.
    def resolve_once(arguments: Any, keywords: Any) -> Any:
        return resolve([numba.types.unliteral(argument) for argument in arguments], keywords)

    dispatcher.get_call_template = resolve_once
    return dispatcher


def inner(function: F) -> F:
    """Compile a function that only kernels call."""
    return _callee(function, **_OPTIONS)


def inline(function: F) -> F:
    """Like `inner`, where passing the arguments would cost much of what the work does."""
    return _callee(function, forceinline=True, **_OPTIONS)


def _now(typing_context: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        def call(name: str, result: Any, *values: Any) -> Any:
            kind = ir.FunctionType(result, [value.type for value in values])
            return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), values)

        if sys.version_info < (3, 13):
            return call("_PyTime_GetPerfCounter", ir.IntType(64))
        slot = cgutils.alloca_once(builder, ir.IntType(64))
        call("PyTime_PerfCounterRaw", ir.IntType(32), slot)
        return builder.load(slot)

    return numba.int64(), generate


now: Callable[[], int] = intrinsic(_now)
"""time.perf_counter_ns() for kernels, through the interpreter's own call that needs no GIL."""
