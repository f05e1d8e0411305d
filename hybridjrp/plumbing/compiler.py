"""From a kernel to machine code that stands alone. Only a first run imports this, and with it Numba."""

from collections.abc import Callable
from typing import Any

import llvmlite.binding as llvm
import numba
import numpy as np
from numba import types

from hybridjrp.plumbing.plain_numba import OPTIONS, register_jitables
from hybridjrp.plumbing.references import referred

# `_nrt`: with nothing allocated there are no references to count, and so no calls into Numba's runtime.
_PRIVATE_OPTIONS: dict[str, Any] = {"no_cfunc_wrapper": True, "no_cpython_wrapper": True, "_nrt": False}
_RETURNS = {types.float64: b"float", types.int64: b"int", types.none: b"none"}


def compile_kernel(function: Callable[..., Any], arguments: tuple[Any, ...], symbol: str, machine: Any) -> bytes:
    """A line with the kind of number that the kernel returns, and then an object file that defines it as `symbol`."""
    register_jitables(no_cfunc_wrapper=True)
    signature = tuple(referred(_type(each)) for each in arguments)
    dispatcher: Any = numba.njit(**OPTIONS, **_PRIVATE_OPTIONS)(function)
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
    return _RETURNS[types.unliteral(compiled.signature.return_type)] + b"\n" + machine.emit_object(module)


def _in_every_process(name: str) -> bool:
    return name.startswith("llvm.") or name in ("exp", "log", "log1p", "sqrt", "pow", "fmod")


def _type(value: Any) -> Any:
    """As `machine_code` lays it out: any integer or flag is one word."""
    if isinstance(value, tuple):
        return types.NamedTuple([_type(field) for field in value], type(value))
    if isinstance(value, np.ndarray):
        return types.Array(numba.from_dtype(value.dtype), value.ndim, "C")
    return types.float64 if isinstance(value, float) else types.int64
