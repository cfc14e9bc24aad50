"""The one module that uses llvmlite: it turns text into code in memory. Nothing is written to a file."""

from __future__ import annotations

import atexit
import ctypes
import os
import signal
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from threading import RLock, current_thread, main_thread
from types import FrameType
from typing import Any

from llvmlite import binding

from funlog.compiler.native.ir import PRELUDE
from funlog.compiler.native.kernel import circles, control, equality, heap, memo
from funlog.compiler.native.processors import Processor
from funlog.compiler.native.subset import Translator

_OLDEST_LLVM = 20

# LLVM takes itself apart as the process ends. No other thread may be inside it then, or at a fork.
_lock = RLock()
atexit.register(_lock.acquire)
os.register_at_fork(before=_lock.acquire, after_in_parent=_lock.release, after_in_child=_lock.release)


@contextmanager
def compiling() -> Iterator[None]:
    """Holds Ctrl-C back until the end. Inside llvmlite it could be lost, or have an object freed twice."""
    with _lock:
        usual = signal.getsignal(signal.SIGINT) if current_thread() is main_thread() else None
        if not callable(usual):
            yield
            return
        held: list[tuple[int, FrameType | None]] = []
        signal.signal(signal.SIGINT, lambda number, frame: held.append((number, frame)))
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, usual)
            if held:
                usual(*held[0])


class Code:
    """Machine code, which lives as long as this object. A function can call those that were added before it."""

    def __init__(self) -> None:
        self._target = binding.Target.from_triple(binding.get_process_triple())
        self._engine = binding.create_mcjit_compiler(binding.parse_assembly(""), self._machine(0), use_lmm=True)

    def _machine(self, level: int) -> Any:
        return self._target.create_target_machine(opt=level, reloc="pic", codemodel="small")

    def add(self, functions: Iterable[str], lift_variables: bool = False, hurried: bool = False) -> None:
        text = "\n".join([PRELUDE, *functions])
        # A context of its own is freed with all the constants that it has gathered.
        with (
            self._machine(0 if hurried else 1) as machine,
            binding.create_context() as context,
            binding.parse_assembly(text, context) as module,
        ):
            module.triple, module.data_layout = machine.triple, str(machine.target_data)
            module.verify()
            if lift_variables:
                passes = binding.create_new_module_pass_manager()
                passes.add_sroa_pass()
                passes.run(module, binding.create_pass_builder(machine, binding.create_pipeline_tuning_options(1)))
                passes.close()
            code = machine.emit_object(module)
        self._engine.add_object_file(binding.ObjectFileRef.from_data(code))
        self._engine.finalize_object()

    def address(self, name: str) -> int:
        found: int = self._engine.get_function_address(name)
        assert found, name
        return found


class Kernel:
    """The parts that a run may do without are compiled when they are first wanted."""

    def __init__(self, processor: Processor) -> None:
        if binding.llvm_version_info[0] < _OLDEST_LLVM:
            raise ImportError("llvmlite is too old")
        binding.initialize_native_target()
        binding.initialize_native_asmprinter()
        binding.initialize_native_asmparser()
        binding.check_jit_execution()
        self._code = Code()
        self._translator = Translator()
        self._addresses: dict[str, int] = {}
        swap = "\\0A".join(processor.transfer)
        body = f'call void asm sideeffect "{swap}", ""() unreachable'
        transfer = f"define i64 @transfer(i64) naked noinline nounwind {{ {body} }}"
        self._add({"transfer": transfer, **self._translator.translate([control, heap, equality])}, [])
        self.frame = processor.frame
        self.transfer = self._callable("transfer", 1)
        self.find_hole = self._callable("find_hole", 2)
        self.add_roots = self._callable("add_roots", 4)
        self.mark = self._callable("mark", 2)
        self.fill_buckets = self._callable("fill_buckets", 3)

    def address(self, name: str) -> int:
        if name not in self._addresses:
            with compiling():
                if name not in self._addresses:
                    self._add(self._translator.translate([memo if name in vars(memo) else circles]), self._addresses)
        return self._addresses[name]

    def _add(self, functions: dict[str, str], earlier: Iterable[str]) -> None:
        declarations = [self._translator.declarations[name] for name in earlier if name != "transfer"]
        self._code.add([*declarations, *functions.values()], lift_variables=True)
        self._addresses.update({name: self._code.address(name) for name in functions})

    def _callable(self, name: str, arity: int) -> Callable[..., int]:
        """Other threads run during a call."""
        return ctypes.CFUNCTYPE(ctypes.c_int64, *[ctypes.c_int64] * arity)(self.address(name))
