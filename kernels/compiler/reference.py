"""Named tuples that kernels pass as one pointer, and whose compiled methods they can call.

numba would pass a tuple of fifty arrays as some four hundred numbers, at every call.
"""

from functools import cache
from typing import Any, TypeVar

from llvmlite import ir
from numba import types
from numba.core import cgutils, imputils
from numba.core.typing import templates
from numba.extending import NativeValue, is_jitted, models, register_model, typeof_impl, unbox

Class = TypeVar("Class", bound=type)


class Reference(types.Type):
    """To a named tuple that lies on the stack of the kernel's Python wrapper, and never changes."""

    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(f"&{target}")

    @property
    def key(self) -> Any:
        """Quick to hash, which the target is not."""
        return self.target.instance_class, self.name

    @property
    def mangling_args(self) -> tuple[str, tuple[Any, ...]]:
        """Short, where the name of the whole type would fill most of the compiler's input."""
        inner = [field for field in self.target if isinstance(field, types.BaseNamedTuple)]
        return self.target.instance_class.__name__, tuple(map(_as_seen, inner))

    def field(self, name: str) -> tuple[int, Any]:
        place = self.target.fields.index(name)
        return place, self.target[place]

    def method(self, name: str) -> Any:
        return types.Dispatcher(getattr(self.target.instance_class, name))


@cache
def _as_seen(field: Any) -> Any:
    return Reference(field) if isinstance(field, types.BaseNamedTuple) else field


class _Pointer(models.PrimitiveModel):
    """To bytes. A typed one would spell out the whole tuple wherever a field is read."""

    def __init__(self, manager: Any, kind: Reference) -> None:
        super().__init__(manager, kind, cgutils.voidptr_t)


@cache
def _attribute(kind: Reference, name: str) -> Any:
    if name in kind.target.fields:
        return _as_seen(kind.field(name)[1])

    class Method(templates.AbstractTemplate):
        key = (Reference, name)

        def generic(self, args: Any, kws: Any) -> Any:
            return kind.method(name).get_call_type(self.context, (kind, *args), kws).as_method()

    attribute: Any = getattr(kind.target.instance_class, name, None)
    return types.BoundFunction(Method, kind) if is_jitted(attribute) else None


class _Attributes(templates.AttributeTemplate):
    key = Reference

    def generic_resolve(self, kind: Reference, name: str) -> Any:  # type: ignore[override]
        return _attribute(kind, name)


@cache
def _offsets(context: Any, kind: Reference) -> list[int]:
    layout = context.get_value_type(kind.target)
    return [layout.get_element_offset(context.target_data, i) for i in range(len(kind.target))]


def _address(context: Any, builder: Any, kind: Reference, pointer: Any, place: int) -> Any:
    return builder.gep(pointer, [cgutils.intp_t(_offsets(context, kind)[place])], inbounds=True)


def _lower_field(context: Any, builder: Any, kind: Reference, pointer: Any, name: str) -> Any:
    place, field = kind.field(name)
    address = _address(context, builder, kind, pointer, place)
    if isinstance(field, types.BaseNamedTuple):
        return address
    value = builder.load(builder.bitcast(address, context.get_value_type(field).as_pointer()))
    # So that LLVM lifts the load out of loops, whatever they write into the arrays.
    value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return imputils.impl_ret_borrowed(context, builder, field, value)


def _fill(kind: Any, value: Any, address: Any, c: Any) -> None:
    """Borrow all that is in the caller's tuple. numba's own way, which counts references and checks
    each step, takes a second to compile."""
    if isinstance(kind, Reference):
        for place, field in enumerate(kind.target):
            inner = _address(c.context, c.builder, kind, address, place)
            _fill(_as_seen(field), c.pyapi.tuple_getitem(value, place), inner, c)
    elif isinstance(kind, types.Array):
        signature = ir.FunctionType(ir.IntType(32), [c.pyapi.pyobj, c.pyapi.voidptr])
        adapt = cgutils.get_or_insert_function(c.builder.module, signature, "numba_adapt_ndarray")
        c.builder.call(adapt, [value, address])
    else:
        native = c.unbox(kind, value).value
        c.builder.store(native, c.builder.bitcast(address, native.type.as_pointer()))


def _unbox(kind: Reference, value: Any, c: Any) -> Any:
    room = cgutils.alloca_once(c.builder, c.context.get_value_type(kind.target))
    address = c.builder.bitcast(room, cgutils.voidptr_t)
    _fill(kind, value, address, c)
    return NativeValue(address, c.pyapi.c_api_error())


def _register_method(name: str) -> None:
    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        call = context.get_function(signature.args[0].method(name), signature)
        context.add_linking_libs(getattr(call, "libs", ()))
        return call(builder, arguments)

    if name not in _METHODS:
        _METHODS.add(name)
        imputils.lower_builtin((Reference, name), Reference, types.VarArg(types.Any))(lower)


_METHODS: set[str] = set()
register_model(Reference)(_Pointer)
templates.infer_getattr(_Attributes)
imputils.lower_getattr_generic(Reference)(_lower_field)
unbox(Reference)(_unbox)


def _in_place(value: Any, context: Any) -> Any:
    """The type of a value, with the tuples within it laid out inside their parent."""
    if not isinstance(value, tuple):
        return typeof_impl(value, context)
    return types.NamedTuple([_in_place(field, context) for field in value], type(value))


def by_reference(kind: Class) -> Class:
    """For a named tuple that is made in Python. A kernel can neither make nor return one."""
    typeof_impl.register(kind)(lambda value, context: Reference(_in_place(value, context)))
    for name, member in vars(kind).items():
        if is_jitted(member):
            _register_method(name)
    return kind
