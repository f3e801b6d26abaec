"""A compiler pipeline that leaves loops as they are written.

LLVM unrolls and vectorises every loop. For one that has few turns, or that works on lanes already, this
only slows both the compiler and the code. The function attribute "optsize" turns it off.
"""

from typing import Any

from numba.core import compiler, compiler_machinery, lowering, typed_passes


class _Lower(lowering.Lower):
    def setup_function(self, description: Any) -> None:
        super().setup_function(description)
        self.function.attributes.add("optsize")


@compiler_machinery.register_pass(mutates_CFG=True, analysis_only=False)
class _Lowering(typed_passes.NativeLowering):
    _name = "weakrepro_compact_lowering"

    @property
    def lowering_class(self) -> Any:
        return _Lower


class Compact(compiler.CompilerBase):
    """Numba's usual pipeline, with that attribute."""

    def define_pipelines(self) -> list[Any]:
        pipeline = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        pipeline.passes = [
            (_Lowering if step is typed_passes.NativeLowering else step, title)
            for step, title in pipeline.passes
        ]
        pipeline.finalize()
        return [pipeline]
