"""Makes random numbers the same in every run, since the same work must get the same score."""

from __future__ import annotations

import _random
import os
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


class Seeder:
    """Puts a fixed stream of bytes in the place of the system's, and seeds the global generators.

    `secrets`, `uuid` and numpy's new generators all take their seeds from `os.urandom`.
    """

    def __init__(self) -> None:
        self.stream = _random.Random(1)
        self.unseeded = {"random", "numpy.random"}
        os.urandom = self.urandom
        self.seed_imported()

    def urandom(self, size: int, /) -> bytes:
        return self.stream.getrandbits(8 * size).to_bytes(size, "little")

    def seed_imported(self) -> None:
        """Importing a module only to seed it would slow every case down."""
        for name in self.unseeded & sys.modules.keys():
            self.unseeded.remove(name)
            if name == "random":
                self.take_over(sys.modules[name])
            sys.modules[name].seed(0)

    def take_over(self, random: Any) -> None:
        """Given no seed, `random` asks the system itself, and not through `os.urandom`."""
        seed_with = random.Random.seed

        def seed(generator: object, a: object = None, version: int = 2) -> None:
            seed_with(generator, self.stream.getrandbits(128) if a is None else a, version)

        random.Random.seed = seed
        random.seed = random._inst.seed
        random._urandom = self.urandom
