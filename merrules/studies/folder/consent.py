"""Which of a stored folder's Python may run: what the user has installed or named."""

from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, nullcontext, suppress
from functools import cached_property
from pathlib import Path

from attrs import frozen

from merrules.bundles.discovery import built_in, bundle_files, installed_folders
from merrules.bundles.loading import load
from merrules.kernel.bundle import code
from merrules.kernel.bundle.model import Bundle
from merrules.kernel.errors import InputError
from merrules.studies.folder.record import sha256


@frozen(slots=False)
class Consent:
    """Which Python the user allows. `named` are the user's own bundles, or folders of them."""

    named: tuple[Path, ...] = ()
    run_python: bool = False

    def enforced(self) -> AbstractContextManager[None]:
        """Within the block, any other Python raises `code.NotAllowed` instead of running."""
        return nullcontext() if self.run_python else code.only(self._allows)

    def covers(self, bundles: Iterable[Bundle]) -> bool:
        """Whether all their Python may run."""
        return self.run_python or all(
            self._allows(code.Source(bundle.python or Path(), bundle.module))
            for bundle in bundles
            if bundle.python or bundle.module
        )

    def _allows(self, source: code.Source) -> bool:
        if not source.module:
            return source.path.is_file() and sha256(source.path) in self._hashes
        # A folder holds no copy of a module, but it could name any that is on this machine.
        return _has_module(built_in(), source) or _has_module(self._bundles, source)

    @cached_property
    def _bundles(self) -> list[Bundle]:
        return list(_loaded((*installed_folders(), *self.named)))

    @cached_property
    def _hashes(self) -> set[str]:
        return {sha256(b.python) for b in self._bundles if b.python and b.python.is_file()}


def _loaded(places: Iterable[Path]) -> Iterator[Bundle]:
    for place in places:
        for file in [place] if place.is_file() else bundle_files(place):
            with suppress(InputError):  # A bundle that cannot be read vouches for nothing.
                yield load(file)


def _has_module(bundles: Iterable[Bundle], source: code.Source) -> bool:
    return any(
        b.module in (source.module, source.module.rpartition(".")[0]) for b in bundles if b.module
    )
