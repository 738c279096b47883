"""How compiled code reaches the state: through bare pointers, of which the optimiser knows much.

With numba's own arrays, every index is tested for being negative, and every store may have changed
anything, so that all is loaded again. Here an index counts from 0 only, the arrays stay where they
are while the kernel runs, and a store changes nothing but one field of one type of record.
"""

from __future__ import annotations

import operator
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AbstractTemplate, AttributeTemplate, infer_global
from numba.extending import (
    infer_getattr,
    intrinsic,
    lower_builtin,
    lower_getattr_generic,
    lower_setattr_generic,
    models,
    register_model,
)

_BYTE = ir.IntType(8)


class _Pointer(types.Type):
    """Points to a value of numba's type ``target``. ``label`` names the memory."""

    def __init__(self, target: Any, label: str) -> None:
        self.target, self.label = target, label
        super().__init__(label)

    @property
    def key(self) -> Any:
        return self.target, self.label


class Handle(_Pointer):
    """The state. Passed by value, its arrays would be hundreds of arguments."""


class _Table(_Pointer):
    """One of the state's arrays, which are all contiguous."""

    @property
    def item(self) -> Any:
        kind = self.target.dtype
        return _Row(kind, f"row{kind._code}") if isinstance(kind, types.Record) else kind


class _Row(_Pointer):
    """A record."""


@register_model(Handle)
@register_model(_Table)
@register_model(_Row)
class _PointerModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _Pointer) -> None:
        target = _BYTE if isinstance(kind, _Row) else manager.lookup(kind.target).get_value_type()
        super().__init__(manager, kind, target.as_pointer())


def _widened(kind: Any) -> Any:
    """A short signed field is read as a long one, so that a step is translated only once."""
    return types.int64 if isinstance(kind, types.Integer) and kind.signed else kind


@infer_getattr
class _Fields(AttributeTemplate):
    key = _Pointer

    def generic_resolve(self, owner: Any, name: str) -> Any:  # type: ignore[override]
        target = owner.target
        if isinstance(owner, _Table):
            return types.intp if name == "width" else None
        if name not in target.fields:
            return None
        if isinstance(owner, _Row):
            return _widened(target.typeof(name))
        return _Table(target[target.fields.index(name)], name)


@infer_global(operator.getitem)
@infer_global(operator.setitem)
@infer_global(len)
class _Items(AbstractTemplate):
    def generic(self, arguments: Any, keywords: Any) -> Any:
        table, *rest = arguments
        if not isinstance(table, _Table):
            return None
        if len(rest) == 2:
            return types.none(table, types.unliteral(rest[0]), table.item)
        return table.item(table, types.unliteral(rest[0])) if rest else types.intp(table)


def _marked(builder: Any, access: Any, label: str) -> Any:
    """Tell the optimiser that a load or store meets only those of the same label."""
    add, zero = builder.module.add_metadata, cgutils.intp_t(0)
    kind = add([label, add(["state"]), zero])
    access.set_metadata("tbaa", add([kind, kind, zero]))
    return access


def _about(context: Any, builder: Any, kind: _Table, table: Any, member: str, *path: int) -> Any:
    position = context.data_model_manager[kind.target].get_field_position(member)
    value = builder.load(cgutils.gep_inbounds(builder, table, 0, position, *path))
    value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return value


def _item(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    (kind, index_kind, *_), (table, index, *_) = signature.args, values
    if kind.target.ndim == 2:
        row, column = (
            context.cast(builder, builder.extract_value(index, n), index_kind[n], types.intp)
            for n in range(2)
        )
        width = _about(context, builder, kind, table, "shape", 1)
        offset = builder.add(builder.mul(row, width), column)
    else:
        offset = context.cast(builder, index, index_kind, types.intp)
    return builder.gep(_about(context, builder, kind, table, "data"), [offset], inbounds=True)


def _field(context: Any, builder: Any, kind: _Row, row: Any, name: str) -> tuple[Any, str]:
    offset, content = kind.target.offset(name), context.get_data_type(kind.target.typeof(name))
    address = builder.gep(row, [cgutils.intp_t(offset)], inbounds=True)
    return builder.bitcast(address, content.as_pointer()), f"{kind.label}+{offset}"


@intrinsic
def prefetch(typing_context: Any, table: Any, index: Any) -> Any:
    """Ask the processor for a row of one of the state's arrays, which will be needed soon."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        address = builder.bitcast(_item(context, builder, signature, values), cgutils.voidptr_t)
        number = cgutils.int32_t
        kind = ir.FunctionType(ir.VoidType(), [address.type, number, number, number])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(function, [address, number(0), number(3), number(1)])
        return context.get_dummy_value()

    return types.none(table, types.unliteral(index)), generate


@lower_getattr_generic(Handle)
def _get_table(context: Any, builder: Any, kind: Handle, state: Any, name: str) -> Any:
    return cgutils.gep_inbounds(builder, state, 0, kind.target.fields.index(name))


@lower_getattr_generic(_Table)
def _get_width(context: Any, builder: Any, kind: _Table, table: Any, name: str) -> Any:
    return _about(context, builder, kind, table, "shape", 1)


@lower_builtin(len, _Table)
def _get_length(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return _about(context, builder, signature.args[0], values[0], "shape", 0)


@lower_builtin(operator.getitem, _Table, types.Any)
def _get_item(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    address = _item(context, builder, signature, values)
    if isinstance(signature.return_type, _Row):
        return builder.bitcast(address, _BYTE.as_pointer())
    return _marked(builder, builder.load(address), signature.args[0].label)


@lower_builtin(operator.setitem, _Table, types.Any, types.Any)
def _set_item(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    address = _item(context, builder, signature, values)
    _marked(builder, builder.store(values[2], address), signature.args[0].label)
    return context.get_dummy_value()


@lower_getattr_generic(_Row)
def _get_field(context: Any, builder: Any, kind: _Row, row: Any, name: str) -> Any:
    address, label = _field(context, builder, kind, row, name)
    value, stored = _marked(builder, builder.load(address), label), kind.target.typeof(name)
    return context.cast(builder, value, stored, _widened(stored))


@lower_setattr_generic(_Row)
def _set_field(context: Any, builder: Any, signature: Any, values: Any, name: str) -> None:
    kind, given = signature.args
    address, label = _field(context, builder, kind, values[0], name)
    value = context.cast(builder, values[1], given, kind.target.typeof(name))
    _marked(builder, builder.store(value, address), label)
