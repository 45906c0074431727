"""The primitives need no typed pointers, which llvmlite is going to drop."""

import pytest
from llvmlite import binding, ir

from afs.kernels.machine import memory, vectors
from afs.kernels.machine.compiler import Pointer
from afs.kernels.scoring import transposition

COUNT = ir.IntType(64)(3)
USES = {
    memory.at: lambda times, offsets: (times, COUNT),
    memory.copy: lambda times, offsets: (times, times, COUNT),
    vectors.load: lambda times, offsets: (times, COUNT),
    vectors.alternating: lambda times, offsets: (times, COUNT),
    transposition.add_chunk: lambda times, offsets: (times, times, times),
    transposition.transpose: lambda times, offsets: (times, offsets, times, COUNT),
    transposition.accumulator(0): lambda times, offsets: (times, offsets, times),
}


@pytest.mark.parametrize("primitive", USES, ids=lambda primitive: primitive.__name__)
def test_a_primitive_writes_valid_code_for_opaque_pointers(primitive):
    module, element = ir.Module(), ir.IntType(16)
    function = ir.Function(module, ir.FunctionType(ir.VoidType(), [ir.PointerType()] * 2), "use")
    builder = ir.IRBuilder(function.append_basic_block())
    times, offsets = map(Pointer, function.args, [element, ir.IntType(32)])
    primitive(builder, ir.VectorType(element, vectors.LANES), *USES[primitive](times, offsets))
    builder.ret_void()
    binding.parse_assembly(str(module)).verify()
    assert "getelementptr" in str(module)
