"""Python's error for a variable without a value. Numba would take a number as 0, and crash on a list."""

import dis
from typing import Any

import numba
from numba.core import analysis, ir, ir_utils
from numba.core.compiler import Compiler
from numba.core.compiler_machinery import FunctionPass, register_pass
from numba.core.untyped_passes import InlineClosureLikes


class CheckingCompiler(Compiler):
    def define_pipelines(self) -> Any:
        [passes] = super().define_pipelines()
        passes.add_pass_after(_GuardReads, InlineClosureLikes)
        passes.finalize()
        return [passes]


@register_pass(mutates_CFG=False, analysis_only=False)
class _GuardReads(FunctionPass):
    _name = "afs_guard_reads"

    def __init__(self) -> None:  # Numba's is abstract
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        """Guard each variable that is read in a block which no assignment to it dominates."""
        blocks, code = state.func_ir.blocks, state.func_id.code
        read, assigned = analysis.compute_use_defs(blocks)
        doubtful = set()
        for block, dominators in analysis.compute_cfg_from_blocks(blocks).dominators().items():
            doubtful |= read[block].difference(*(assigned[other] for other in dominators - {block}))
        # From Python 3.12 on, a comprehension first saves its variable, whether that has a value or not.
        saved = {step.argval for step in dis.get_instructions(code) if step.opname == "LOAD_FAST_AND_CLEAR"}
        for name in sorted(doubtful):
            if name.partition(".")[0] in {*code.co_varnames, *code.co_cellvars} - saved:
                _guard(blocks, name)
        state.func_ir._definitions = ir_utils.build_definitions(blocks)
        return True


def _guard(blocks: Any, name: str) -> None:
    """Set a flag after each assignment to the variable, and check it before each read."""
    message, start = f"{name.partition('.')[0]} has no value yet", blocks[min(blocks)]

    @numba.njit(no_cpython_wrapper=True, no_cfunc_wrapper=True)
    def require(assigned: bool) -> None:
        if not assigned:
            raise UnboundLocalError(message)

    def assign(value: Any, target: Any = None) -> Any:
        return ir.Assign(value, target or start.scope.make_temp(start.loc), start.loc)

    flag, check = assign(ir.Const(False, start.loc)), assign(ir.Global("require", require, start.loc))
    for block in blocks.values():
        steps, block.body = block.body, [flag, check] if block is start else []
        for step in steps:
            assigns = isinstance(step, ir.Assign) and step.target.name == name
            if [variable.name for variable in step.list_vars()].count(name) > assigns:
                block.append(assign(ir.Expr.call(check.target, [flag.target], (), step.loc)))
            block.append(step)
            if assigns:
                block.append(assign(ir.Const(True, step.loc), flag.target))
