"""Each use of Numba's insides falls back to public behaviour when a later Numba lacks it."""

import importlib.util
import types

import numba
import numpy as np
import pytest

from shipsim.kernel import jit


def gone(*_):
    raise AttributeError("a later Numba")


def fresh_jit():
    spec = importlib.util.spec_from_file_location("fresh_jit", jit.__file__)
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def assert_compiles(module, monkeypatch, tmp_path):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    unaliased = module.unaliased

    @module.block_loop
    def double(values):
        unaliased()
        for i in range(len(values)):
            values[i] *= 2

    @module.entry
    def total(values):
        double(values)
        return values[0] + values[1]

    arguments = (np.array([1.0, 2.0]),)
    assert module.typed_for(total, arguments)(*arguments) == 6


@pytest.mark.parametrize("missing", ["numba.core.cpu", "numba.core.compiler", "numba.core.event"])
def test_the_kernel_compiles_when_a_module_has_moved(missing, monkeypatch, tmp_path):
    real = importlib.import_module
    monkeypatch.setattr(
        importlib, "import_module", lambda name, *more: real(name + "_moved" * (name == missing), *more)
    )
    module = fresh_jit()
    assert ("_nrt" in module.OPTIONS) == (missing != "numba.core.cpu")
    assert bool(module._sealed_pipeline()) == (missing != "numba.core.compiler")
    assert_compiles(module, monkeypatch, tmp_path)


@pytest.mark.parametrize("hook", ["_seal", "_first_argument"])
def test_the_kernel_compiles_when_an_attribute_has_gone(hook, monkeypatch, tmp_path):
    module = fresh_jit()
    calls = []
    monkeypatch.setattr(module, hook, lambda *_: gone(calls.append(hook)))
    assert_compiles(module, monkeypatch, tmp_path)
    assert calls


def test_an_entry_that_cannot_be_typed_ahead_is_called_as_it_is():
    silent = types.SimpleNamespace(compile=lambda signature: None)
    assert jit.typed_for(silent, (1.0,)) is silent
    assert jit.typed_for(abs, (1.0,)) is abs
