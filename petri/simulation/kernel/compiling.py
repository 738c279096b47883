"""How the engine is compiled: many small steps, merged into one of two cached kernels.

The plain kernel runs place/transition nets. The general one also knows carriers and calendars, and
is compiled only when a net needs it. They share all but what `either` tells apart.

Counting references to the state's arrays would cost more than the simulation itself, so it is
switched off. In return, compiled code here cannot allocate: the runner enlarges the arrays.

Left to itself, numba optimises each function anew within every caller up the chain, which takes
minutes here. So the steps of a kernel are only translated one by one, and optimised together once.
"""

from __future__ import annotations

import zlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, ClassVar, TypeVar, cast

from llvmlite import binding
from numba import types
from numba.core import cgutils, compiler
from numba.core.registry import cpu_target
from numba.core.targetconfig import ConfigStack
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import intrinsic, lower_builtin

from petri.simulation.kernel.memory import Handle

F = TypeVar("F", bound=Callable[..., Any])


class _Build:
    """The steps of one kernel, as they are translated. numba compiles one kernel at a time."""

    current: ClassVar[_Build]

    def __init__(self, is_general: bool) -> None:
        self.is_general = is_general
        self.known: dict[Any, Any] = {}
        self.modules: list[Any] = []
        self.libraries: list[Any] = []

    def translated(self, function: Callable[..., Any], arguments: Any, is_inlined: bool) -> Any:
        """A function for some types of arguments."""
        key = function, tuple(map(types.unliteral, arguments))
        if key not in self.known:
            flags, context = cast(Any, compiler.Flags()), cpu_target.target_context
            flags.nrt, flags.error_model, flags.forceinline = False, "numpy", is_inlined
            flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
            library = context.codegen().create_library(function.__name__)
            library.add_ir_module = self.modules.append
            library.add_linking_library = self.libraries.append
            with ConfigStack().enter(flags.copy()):
                self.known[key] = compiler.compile_extra(
                    cpu_target.typing_context, context, function, key[1], None, flags, {}, library
                )
        return self.known[key]

    def add_to(self, context: Any, entry: str) -> None:
        """Put all into the kernel that is being lowered, so that only ``entry`` is seen outside."""
        # Only within the entry does the state stand still, as `memory` promises.
        for function in (f for module in self.modules for f in module.functions):
            if function.name == entry and function.blocks:
                function.attributes.discard("alwaysinline")
                function.attributes.add("noinline")
        whole, *others = (binding.parse_assembly(str(module)) for module in self.modules)
        for module in others:
            whole.link_in(module)
        for function in whole.functions:
            if not function.is_declaration and function.name != entry:
                function.linkage = "internal"
        context.active_code_library.add_llvm_module(whole)
        context.add_linking_libs(dict.fromkeys(self.libraries))


def _register(name: F, plain: Any, general: Any, is_inlined: bool) -> F:
    def translated(arguments: Any) -> Any:
        build = _Build.current
        return build.translated(general if build.is_general else plain, arguments, is_inlined)

    class Call(AbstractTemplate):
        key = name

        def generic(self, arguments: Any, keywords: Any) -> Any:
            return translated(arguments).signature

    @lower_builtin(name, types.VarArg(types.Any))
    def call(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return context.call_internal(builder, translated(signature.args).fndesc, signature, values)

    infer_global(name, types.Function(Call))
    return name


def step(function: F) -> F:
    """Make ``function`` part of whichever compiled code calls it."""
    return _register(function, function, function, is_inlined=True)


def routine(function: F) -> F:
    """The same for a function that is too long to copy into every caller."""
    return _register(function, function, function, is_inlined=False)


def either(plain: F, general: Callable[..., Any]) -> F:
    """A step that is one function in the plain kernel and another in the general one."""

    def chosen(*arguments: Any) -> Any:
        raise TypeError("only compiled code can call this")

    return cast(F, _register(chosen, plain, general, is_inlined=True))


def whole(main: Callable[[Any], int], is_general: bool) -> Callable[[Any], int]:
    """What a kernel calls with the state, to run ``main`` and all the steps that it uses."""

    @intrinsic
    def run(typing_context: Any, state: Any) -> Any:
        build = _Build.current = _Build(is_general)
        entry = build.translated(main, [Handle(state, "State")], is_inlined=False)

        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            build.add_to(context, entry.fndesc.mangled_name)
            handle = cgutils.alloca_once_value(builder, values[0])
            return context.call_internal(builder, entry.fndesc, entry.signature, [handle])

        return entry.signature.return_type(state), generate

    return run


@cache
def source_stamp() -> int:
    """A number that changes with the engine's source, to tell results of another engine apart."""
    files = sorted(Path(__file__).parent.rglob("*.py"), key=Path.as_posix)
    return zlib.crc32(b"".join(file.read_bytes().replace(b"\r\n", b"\n") for file in files))
