"""From a traced kernel's text to code for this processor.

That takes a few hundredths of a second, so nothing is kept on disk. As for numba's kernels,
NUMBA_CPU_NAME and NUMBA_CPU_FEATURES can name another processor.
"""

import functools
import itertools
import os
from contextlib import suppress
from typing import Any

_numbers = itertools.count()


@functools.cache
def _processor() -> tuple[str, str]:
    from llvmlite import binding as llvm

    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    name, features = os.environ.get("NUMBA_CPU_NAME"), ""
    if name is None:
        with suppress(RuntimeError):
            features = llvm.get_host_cpu_features().flatten()
    return name or llvm.get_host_cpu_name(), os.environ.get("NUMBA_CPU_FEATURES", features)


@functools.cache
def vector_bytes() -> int:
    """The width of vector that suits the processor's registers."""
    return 64 if "+avx512f" in _processor()[1].split(",") else 32


def attributes() -> str:
    """Those of a kernel. Unless told, LLVM lets wide vectors on the stack straddle cache lines."""
    wide = "+avx2" in _processor()[1].split(",")
    return f"nounwind alignstack({vector_bytes()})" if wide else "nounwind"


@functools.cache
def _engine() -> tuple[Any, Any]:
    """One engine holds all the code, and learns the processor's instructions only once."""
    from llvmlite import binding as llvm

    name, features = _processor()
    triple, context = llvm.get_process_triple(), llvm.create_context()
    reloc = "static" if triple.startswith("x86") else "pic" if "ppc" in triple else "default"
    target = llvm.Target.from_triple(triple).create_target_machine(
        name, features, opt=2, reloc=reloc, jit=True
    )
    empty = llvm.parse_assembly(f'target triple = "{triple}"', context)
    return llvm.create_mcjit_compiler(empty, target), context


def load(text: str) -> int:
    """The address of the function `kernel` in this LLVM assembly. One call may run at a time."""
    from llvmlite import binding as llvm

    (engine, context), name = _engine(), f"kernel{next(_numbers)}"
    module = llvm.parse_assembly(text.replace("@kernel(", f"@{name}("), context)
    module.triple = llvm.get_process_triple()
    module.verify()
    engine.add_module(module)
    engine.finalize_object()
    return int(engine.get_function_address(name))
