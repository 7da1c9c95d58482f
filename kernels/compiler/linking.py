"""Optimise each kernel once, with all that it calls.

numba optimises every function and makes machine code of it, and does both again inside each of its
callers. For functions that Python never calls that work is lost, and in a deep call graph it is
most of the compile time. Here they stay as bare LLVM modules until a kernel links them in.
"""

from types import SimpleNamespace
from typing import Any

from llvmlite import binding as llvm
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

LEVEL = 2  # LLVM's third level takes longer, and gives no faster kernels.
INLINING = 75  # a third of its usual threshold. What must be inlined is marked so.
BATCH = 12  # Each link reads its whole target, so parts are first linked to each other.
SMALL = 12  # basic blocks
# numba's passes for array expressions, closures and literals, which no inner function has.
NEEDLESS = ("nopython_rewrites", "inline_closure_likes", "literal_unroll", "LiteralPropagation")


class _Unoptimised(JITCodeLibrary):
    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout


class _Part(_Unoptimised):
    codegen = SimpleNamespace(set_env=lambda *_: None)  # It has no machine code to point to.

    def add_ir_module(self, module: Any) -> None:
        for function in filter(_stays_apart, module.functions):
            function.attributes.add("noinline")
        super().add_ir_module(module)

    def finalize(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        return 0


def _stays_apart(function: Any) -> bool:
    """LLVM inlines whatever has one caller, and optimises it all over again at each level."""
    return "alwaysinline" not in function.attributes and len(function.blocks) > SMALL


def _is_exported(function: Any) -> bool:
    return not function.is_declaration and function.linkage == llvm.Linkage.external


class _Whole(_Unoptimised):
    def finalize(self) -> None:
        module = self._final_module
        needed = list(dict.fromkeys(self._linking_libraries))
        exported = {function.name for function in module.functions if not function.is_declaration}
        for library in needed:  # It grows meanwhile.
            if isinstance(library, _Part):
                needed += [
                    callee
                    for callee in dict.fromkeys(library._linking_libraries)
                    if callee not in needed
                ]
        assert not any(isinstance(library, _Whole) for library in needed), (
            "No kernel may call another."
        )
        parts = [library._final_module.clone() for library in needed if isinstance(library, _Part)]
        for start in range(0, len(parts), BATCH):
            for part in parts[start + 1 : start + BATCH]:
                parts[start].link_in(part)
            module.link_in(parts[start])
        for function in module.functions:
            if not function.is_declaration and function.name not in exported:
                function.linkage = "internal"
        self._linking_libraries = [library for library in needed if not isinstance(library, _Part)]
        super().finalize()

    def serialize_using_object_code(self) -> Any:
        """numba would add all the bitcode, for callers, and parse it at each load."""
        names = (
            function.name for function in self._final_module.functions if _is_exported(function)
        )
        stubs = "\n".join(f'define void @"{name}"() {{ ret void }}' for name in names)
        bitcode = llvm.parse_assembly(stubs).as_bitcode()
        return self.name, "object", (self._get_compiled_object(), bitcode)

    def _optimize_final_module(self) -> None:
        tuning = llvm.create_pipeline_tuning_options(speed_level=LEVEL)
        tuning.loop_unrolling = False
        tuning.slp_vectorization = False
        tuning.loop_vectorization = True
        tuning.inlining_threshold = INLINING
        builder = llvm.create_pass_builder(self._codegen._tm, tuning)
        builder.getModulePassManager().run(self._final_module, builder)


def _pipeline(kind: Any) -> Any:
    class Pipeline(Compiler):
        def __init__(self, typing_context: Any, target_context: Any, _: Any, *rest: Any) -> None:
            library = kind(target_context.codegen(), "kernels")
            library.enable_object_caching()
            super().__init__(typing_context, target_context, library, *rest)

        def define_pipelines(self) -> Any:
            (manager,) = super().define_pipelines()
            if kind is _Part:
                manager.passes = [step for step in manager.passes if step[0].name() not in NEEDLESS]
            return [manager]

    return Pipeline


PART, WHOLE = _pipeline(_Part), _pipeline(_Whole)
