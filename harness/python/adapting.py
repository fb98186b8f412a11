"""Adapts Python's libraries to the sandbox, as `runtime/libc_hooks.rs` adapts Rust's.

Random numbers become the same in every run, threads get room, and files can be copied.
"""

from __future__ import annotations

import _random
import _signal  # type: ignore[import-not-found]
import _thread
import os
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

# Without this, glibc would take the size of a stack from a limit that differs between machines.
STACK_SIZE = 8 << 20
# What a thread maps besides its stack: a guard page, and the interpreter's frames.
THREAD_OVERHEAD = 128 << 10
# Python 3.13 added the second.
THREAD_STARTERS = ("start_new_thread", "start_joinable_thread")


class Adapter:
    def __init__(self) -> None:
        # `verify` asks for other numbers, to learn whether the reference's answers depend on them.
        self.first_seed = 1 if "MARKSHEET_OTHER_LUCK" in os.environ else 0
        # `secrets`, `uuid` and numpy's new generators all take their seeds from `os.urandom`.
        self.entropy = _random.Random(self.first_seed + 1)
        os.urandom = self.urandom
        self.waiting: dict[str, Callable[[Any], None]] = {
            "random": self.seed_random,
            "numpy.random": lambda module: module.seed(self.first_seed),
        }
        if sys.platform == "linux":
            self.waiting["shutil"] = copy_contents_only
            make_room_for_threads()
            # Python ignores the signal that tells the harness of a file past its limit.
            _signal.signal(_signal.SIGXFSZ, _signal.SIG_DFL)
        self.adapt_imported()

    def adapt_imported(self) -> None:
        """Importing a module only to adapt it would slow every case down."""
        for name in [name for name in self.waiting if name in sys.modules]:
            self.waiting.pop(name)(sys.modules[name])

    def urandom(self, size: int, /) -> bytes:
        return self.entropy.getrandbits(8 * size).to_bytes(size, "little")

    def seed_random(self, random: Any) -> None:
        """Given no seed, `random` asks the system itself, and not through `os.urandom`."""
        seed_with = random.Random.seed

        def seed(generator: object, a: object = None, version: int = 2) -> None:
            seed_with(generator, self.entropy.getrandbits(128) if a is None else a, version)

        random.Random.seed = seed
        random.seed = random._inst.seed
        random._urandom = self.urandom
        random.seed(self.first_seed)


def copy_contents_only(shutil: Any) -> None:
    """The sandbox refuses to set a file's mode or times, which would make every copy fail."""
    shutil.copymode = shutil.copystat = lambda *paths, **options: None


def make_room_for_threads() -> None:
    _thread.stack_size(STACK_SIZE)
    for name in THREAD_STARTERS:
        if hasattr(_thread, name):
            setattr(_thread, name, with_room(getattr(_thread, name)))
            if "threading" in sys.modules:
                setattr(sys.modules["threading"], f"_{name}", getattr(_thread, name))


def with_room(start: Callable[..., object]) -> Callable[..., object]:
    """A thread reserves a whole stack and uses little of it, so each adds to the soft RLIMIT_AS.

    The sandbox leaves room for this, and watches the memory that is really used.
    """
    one_at_a_time = _thread.allocate_lock()
    marker = os.environ["MARKSHEET_THREAD_REFUSED"]

    def start_thread(*arguments: object, **keywords: object) -> object:
        import resource

        with one_at_a_time:
            # Asking for the size also resets it.
            size = _thread.stack_size() or STACK_SIZE
            _thread.stack_size(size)
            soft, hard = resource.getrlimit(resource.RLIMIT_AS)
            if hard != resource.RLIM_INFINITY:
                needed = soft + size + THREAD_OVERHEAD
                resource.setrlimit(resource.RLIMIT_AS, (min(needed, hard), hard))
        try:
            return start(*arguments, **keywords)
        except RuntimeError:
            # The harness then checks that the machine was not at fault.
            os.makedirs(marker, exist_ok=True)
            raise

    return start_thread
