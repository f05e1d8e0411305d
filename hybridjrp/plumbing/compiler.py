"""From a kernel to machine code that stands alone. Only a first run imports this, and with it Numba."""

from collections.abc import Callable
from functools import cache
from typing import Any

import llvmlite.binding as llvm
import numba
import numpy as np
from numba import types
from numba.extending import overload, register_jitable

from hybridjrp.plumbing.compiled import jitables, stand_ins
from hybridjrp.plumbing.references import Reference

# `_nrt`: with nothing allocated there are no references to count, and so no calls into Numba's runtime.
_OPTIONS: dict[str, Any] = {"no_cfunc_wrapper": True, "error_model": "numpy", "_nrt": False}
_RETURNS = {types.float64: "float", types.int64: "int", types.none: "none"}


def compile_kernel(
    function: Callable[..., Any], arguments: tuple[Any, ...], symbol: str, machine: Any
) -> tuple[str, bytes]:
    """The kind of number that the kernel returns, and an object file that defines it as `symbol`."""
    for each in jitables:
        _register(each)
    signature = tuple(Reference(_type(each)) if isinstance(each, tuple) else _type(each) for each in arguments)
    options: Any = _OPTIONS | {"no_cpython_wrapper": True}
    dispatcher: Any = numba.njit(**options)(function)
    dispatcher.compile(signature)
    compiled = dispatcher.overloads[signature]
    module = llvm.parse_assembly(dispatcher.inspect_llvm(signature))
    for each in (*module.functions, *module.global_variables):
        if each.name == compiled.fndesc.mangled_name:
            each.name, each.linkage = symbol, "external"
        elif not each.is_declaration:
            each.linkage = "internal"
    passes = llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options(speed_level=2))
    passes.getModulePassManager().run(module, passes)
    # LLVM's own functions become instructions, or calls to the C library, which every process has.
    if needed := [each.name for each in module.functions if each.is_declaration and not _in_every_process(each.name)]:
        raise TypeError(f"{function.__name__} would need Numba's runtime, for {', '.join(needed)}")
    return _RETURNS[types.unliteral(compiled.signature.return_type)], machine.emit_object(module)


def _in_every_process(name: str) -> bool:
    return name.startswith("llvm.") or name in ("exp", "log", "log1p", "sqrt", "pow", "fmod")


@cache
def _register(jitable: Callable[..., Any]) -> None:
    if jitable not in stand_ins:
        register_jitable(**_OPTIONS)(jitable)
        return
    stand_in = stand_ins[jitable]

    def nothing(*arguments: Any) -> Any:
        return stand_in

    options: Any = _OPTIONS

    @overload(jitable, jit_options=options, strict=False)
    def choose(*arguments: Any) -> Callable[..., Any]:
        return jitable if any(map(_is_extended, arguments)) else nothing


def _is_extended(kind: Any) -> bool:
    kind = kind.target if isinstance(kind, Reference) else kind
    if not isinstance(kind, types.BaseNamedTuple):
        return False
    named: Any = kind
    return getattr(named.instance_class, "extended", False) or any(map(_is_extended, named))


def _type(value: Any) -> Any:
    """As `compiled` lays it out: any integer or flag is one word."""
    if isinstance(value, tuple):
        return types.NamedTuple([_type(field) for field in value], type(value))
    if isinstance(value, np.ndarray):
        return types.Array(numba.from_dtype(value.dtype), value.ndim, "C")
    return types.float64 if isinstance(value, float) else types.int64
