"""Named tuples passed by reference inside compiled code.

Numba passes a tuple of arrays by value: over a hundred words a call for a table and a state. Passing one pointer
instead makes the local search several times quicker, both to run and to compile.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, lower_getattr_generic, models, register_model


class Reference(types.Type):
    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(f"Reference({target.name})")

    @property
    def mangling_args(self) -> tuple[str, tuple[()]]:
        return f"Reference{self.target.instance_class.__name__}", ()  # the full name would run to kilobytes

    def field_type(self, name: str) -> Any:
        return referred(self.target.types[self.target.fields.index(name)])


def referred(kind: Any) -> Any:
    return Reference(kind) if isinstance(kind, types.BaseNamedTuple) else kind


@register_model(Reference)
class _ReferenceModel(models.PrimitiveModel):
    def __init__(self, manager: Any, reference: Reference) -> None:
        super().__init__(manager, reference, manager.lookup(reference.target).get_value_type().as_pointer())


@infer_getattr
class _Fields(AttributeTemplate):
    key = Reference

    def generic_resolve(self, reference: Reference, name: str) -> Any:  # type: ignore[override]
        return reference.field_type(name) if name in reference.target.fields else None


@lower_getattr_generic(Reference)
def _field(context: Any, builder: Any, reference: Reference, pointer: Any, name: str) -> Any:
    address = cgutils.gep_inbounds(builder, pointer, 0, reference.target.fields.index(name))
    if isinstance(kind := reference.field_type(name), Reference):
        return address
    model = context.data_model_manager[kind]
    if not isinstance(kind, types.Array):
        return _load_constant(builder, address, model.get_value_type())
    # Only an array's place and shape are ever read.
    array = ir.Constant(model.get_value_type(), None)
    for part in ("nitems", "data", "shape", "strides", "itemsize"):
        position = model.get_field_position(part)
        part_address = cgutils.gep_inbounds(builder, address, 0, position)
        value = _load_constant(builder, part_address, array.type.elements[position])
        array = builder.insert_value(array, value, position)
    return array


def _load_constant(builder: Any, address: Any, kind: Any) -> Any:
    """A tuple never changes. Told so, LLVM can keep its fields in registers across a loop that writes to arrays."""
    value = builder.load(address, typ=kind)  # llvmlite's pointers will stop knowing what they point to
    value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return value
