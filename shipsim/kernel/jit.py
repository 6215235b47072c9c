"""How the kernel is compiled and cached."""

import hashlib
import logging
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import compiler, event
from numba.extending import intrinsic, register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])

# Without "nnan" and "ninf", which would remove the checks for a diverged run. Nothing in the kernel allocates,
# so reference counting is off as well.
OPTIONS: dict[str, Any] = {
    "fastmath": {"nsz", "arcp", "contract", "afn", "reassoc"},
    "error_model": "numpy",
    "_nrt": False,
}


def inline(function: Function) -> Function:
    """A plain Python function that compiled callers inline, and so vectorise across runs."""
    return cast(Function, register_jitable(forceinline=True, **OPTIONS)(function))


def block_loop(function: Function) -> Function:
    """A loop over the lanes, compiled as a function of its own."""
    return cast(Function, register_jitable(**OPTIONS)(function))


def _unaliased(typing_context: Any) -> Any:
    """Promise that no table overlaps the calling phase's first argument, so that look-ups can be vectorised too."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        context.call_conv.get_arguments(builder.function)[0].add_attribute("noalias")
        return context.get_dummy_value()

    return numba.types.none(), generate


unaliased: Callable[[], None] = cast(Any, intrinsic(_unaliased))


class _Sealed(compiler.Compiler):
    """Call an entry's own copies of its phases, as one from the cache does. Those compiled apart round otherwise."""

    def define_pipelines(self) -> Any:
        library = self.state.targetctx.codegen().create_library(self.state.func_id.func_qualname)
        if not hasattr(library, "_finalize_final_module"):  # a later Numba: only the last digits are at stake
            return super().define_pipelines()
        library.enable_object_caching()
        self.state.library = library
        finalize = library._finalize_final_module

        def sealed() -> None:
            for function in library._final_module.functions:
                if function.linkage.name == "linkonce_odr":
                    function.linkage = "internal"
            finalize()

        library._finalize_final_module = sealed
        return super().define_pipelines()


def entry(function: Function) -> Function:
    """A compiled function that Python calls, cached on disk."""
    # Numba watches only the function's own file; the digest in its name covers every force that it inlines.
    function.__qualname__ += f"_{SOURCE_DIGEST}"
    try:
        return cast(Function, numba.njit(cache=True, nogil=True, pipeline_class=_Sealed, **OPTIONS)(function))
    except RuntimeError:  # neither the package folder nor the user's cache folder can be written
        return cast(Function, numba.njit(nogil=True, pipeline_class=_Sealed, **OPTIONS)(function))


class _CompileNotice(event.Listener):
    told = False

    def on_start(self, started: Any) -> None:
        if not self.told and started.data["dispatcher"].py_func.__qualname__.endswith(SOURCE_DIGEST):
            self.told = True
            logging.getLogger("shipsim").info("Compiling the kernel for this computer, once: about half a minute.")

    def on_end(self, ended: Any) -> None:
        pass


def source_digest(folder: Path) -> str:
    return hashlib.sha256(b"".join(path.read_bytes() for path in sorted(folder.glob("*.py")))).hexdigest()[:12]


SOURCE_DIGEST = source_digest(Path(__file__).parent)
event.register("numba:compile", _CompileNotice())
