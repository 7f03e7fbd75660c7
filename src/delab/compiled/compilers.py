"""Two things that Numba has no option for: arrays that do not overlap, and cheap helpers.

A helper exists only inside the kernels that call it. Numba would optimise it and make machine code
of it, and then do both again in every caller.
"""

from functools import cached_property
from typing import Any

from llvmlite.binding import Linkage, parse_assembly
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.registry import CPUDispatcher


class _ForLinking(JITCodeLibrary):
    def _finalize_final_module(self) -> None:
        """Keep the code for the callers. Numba itself needs only the shared variables."""
        self._finalized = True
        self._get_module_for_linking()
        shared = [v for v in self._final_module.global_variables if v.linkage == Linkage.common]
        self._final_module = parse_assembly("\n".join(map(str, shared)))
        self._final_module.data_layout = self._codegen._data_layout
        super()._finalize_final_module()


class _Unoptimised(_ForLinking):
    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        pass


class DisjointCompiler(Compiler):
    """Promises LLVM that an array which the function writes overlaps no other argument."""

    def compile_extra(self, function: Any) -> Any:
        self.state.flags.noalias = True
        return super().compile_extra(function)


class _HelperCompiler(Compiler):
    def compile_extra(self, function: Any) -> Any:
        state = self.state
        state.flags.noalias = not state.flags.forceinline  # see `subroutine`
        # Which products are fused with which sums may depend on the order of the optimisations.
        kind = _ForLinking if state.flags.fastmath else _Unoptimised
        state.library = kind(state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)


class Helper(CPUDispatcher):
    """It has no entry from Python. A call from there gets a twin that does."""

    def __init__(self, function: Any, options: dict[str, Any]) -> None:
        super().__init__(function, targetoptions=options, pipeline_class=_HelperCompiler)

    @cached_property
    def _twin(self) -> Any:
        options = self.targetoptions | {"no_cpython_wrapper": False}
        return CPUDispatcher(self.py_func, targetoptions=options)

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        return self._twin(*arguments, **keywords)
