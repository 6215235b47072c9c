"""How the kernel is compiled and cached.

Some of this reaches below Numba's public interface, for speed. Each such use falls back to public behaviour.
"""

import hashlib
import logging
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.extending import intrinsic, register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])

CHANGED_IN_NUMBA = (ImportError, AttributeError, TypeError, KeyError, IndexError)


def _no_reference_counts() -> dict[str, Any]:
    """Nothing in the kernel allocates, so it need not count references."""
    with suppress(*CHANGED_IN_NUMBA):
        if hasattr(import_module("numba.core.cpu").CPUTargetOptions, "_nrt"):
            return {"_nrt": False}
    return {}


OPTIONS: dict[str, Any] = {
    # Without "nnan" and "ninf", which would remove the checks for a diverged run.
    "fastmath": {"nsz", "arcp", "contract", "afn", "reassoc"},
    "error_model": "numpy",
    **_no_reference_counts(),
}


def inline(function: Function) -> Function:
    """A plain Python function that compiled callers inline, and so vectorise across runs."""
    return cast(Function, register_jitable(forceinline=True, **OPTIONS)(function))


def block_loop(function: Function) -> Function:
    """A loop over a block's runs, compiled as a function of its own."""
    return cast(Function, register_jitable(**OPTIONS)(function))


def _first_argument(context: Any, builder: Any) -> Any:
    return context.call_conv.get_arguments(builder.function)[0]


def _unaliased(typing_context: Any) -> Any:
    """Promise that no table overlaps the calling loop's first argument, so that look-ups can be vectorised too."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        with suppress(*CHANGED_IN_NUMBA):
            _first_argument(context, builder).add_attribute("noalias")
        return context.get_dummy_value()

    return numba.types.none(), generate


unaliased: Callable[[], None] = cast(Any, intrinsic(_unaliased))


def _seal(state: Any) -> None:
    library = state.targetctx.codegen().create_library(state.func_id.func_qualname)
    finalize = library._finalize_final_module
    library.enable_object_caching()

    def sealed() -> None:
        with suppress(*CHANGED_IN_NUMBA):
            for function in library._final_module.functions:
                if function.linkage.name == "linkonce_odr":
                    function.linkage = "internal"
        finalize()

    library._finalize_final_module = sealed
    state.library = library


def _sealed_pipeline() -> dict[str, Any]:
    """Have an entry call its own copies of its loops, as one from the cache does.

    Those compiled apart round otherwise, so only the last digits are at stake.
    """
    try:
        base: Any = import_module("numba.core.compiler").Compiler
    except CHANGED_IN_NUMBA:
        return {}

    class Sealed(base):
        def define_pipelines(self) -> Any:
            with suppress(*CHANGED_IN_NUMBA):
                _seal(self.state)
            return super().define_pipelines()

    return {"pipeline_class": Sealed}


def entry(function: Function) -> Function:
    """A compiled function that Python calls, cached on disk."""
    # Numba watches only the function's own file; the digest in its name covers every force that it inlines.
    function.__qualname__ += f"_{SOURCE_DIGEST}"
    options = {"nogil": True, **_sealed_pipeline(), **OPTIONS}
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # neither the package folder nor the user's cache folder can be written
        return cast(Function, numba.njit(**options)(function))


def typed_for(function: Any, arguments: tuple[Any, ...]) -> Any:
    """An entry for arguments of just those types, which Numba then need not work out at every call."""
    compile_for = getattr(function, "compile", None)
    compiled = compile_for(tuple(map(numba.typeof, arguments))) if compile_for else None
    return compiled if callable(compiled) else function


def _announce_compiling() -> None:
    event: Any = import_module("numba.core.event")

    class Notice(event.Listener):
        told = False

        def on_start(self, started: Any) -> None:
            with suppress(*CHANGED_IN_NUMBA):
                if not self.told and started.data["dispatcher"].py_func.__qualname__.endswith(SOURCE_DIGEST):
                    self.told = True
                    notice = "Compiling the kernel for this computer, once: about half a minute."
                    logging.getLogger("shipsim").info(notice)

        def on_end(self, ended: Any) -> None:
            pass

    event.register("numba:compile", Notice())


def source_digest(folder: Path) -> str:
    return hashlib.sha256(b"".join(path.read_bytes() for path in sorted(folder.glob("*.py")))).hexdigest()[:12]


SOURCE_DIGEST = source_digest(Path(__file__).parent)
with suppress(*CHANGED_IN_NUMBA):
    _announce_compiling()
