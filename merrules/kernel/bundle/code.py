"""A bundle's Python: found by reading its source, and run only when a rule is needed."""

import ast
import hashlib
import importlib
import importlib.util
import pkgutil
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import lru_cache
from importlib.machinery import ModuleSpec, PathFinder
from itertools import chain
from pathlib import Path
from types import ModuleType
from typing import Any

from attrs import frozen

from merrules.kernel.bundle.model import Bundle
from merrules.kernel.errors import Fault, InputError
from merrules.kernel.text import Text, tr


@frozen
class Source:
    """One Python file. `module` is its import name, if it belongs to an installed package."""

    path: Path
    module: str = ""
    line: int | None = None


@frozen
class Declaration:
    """A function marked `@rule("hook")` or `@hook("name")`."""

    marker: str
    function: str
    hook: str
    many: bool
    default: bool
    arguments: tuple[str, ...]
    source: Source
    line: int
    optional: bool = False


class NotAllowed(BaseException):
    """Raised for Python that `only` forbids. It is not an `Exception`, so nothing swallows it."""

    def __init__(self, source: Source) -> None:
        self.source = source


_OUR_TEXTS: dict[str, dict[Source, bytes]] = {}
_allows: ContextVar[Callable[[Source], bool]] = ContextVar("allows", default=lambda _: True)


@contextmanager
def only(allows: Callable[[Source], bool]) -> Iterator[None]:
    """Within the block, and in this thread, let `execute` run only the Python that is allowed."""
    token = _allows.set(allows)
    try:
        yield
    finally:
        _allows.reset(token)


def locate(module: str) -> Path | None:
    """The folder of a package or the file of a module. No package above it is imported."""
    try:
        spec = _spec(module)
    except (ImportError, ValueError):
        return None
    if spec and spec.submodule_search_locations:
        return Path(next(iter(spec.submodule_search_locations)))
    return Path(spec.origin) if spec and spec.origin and spec.has_location else None


def _spec(module: str) -> ModuleSpec | None:
    parent = module.rpartition(".")[0]
    if not parent or parent in sys.modules:
        return importlib.util.find_spec(module)
    above = _spec(parent)
    places = list(above.submodule_search_locations or ()) if above else []
    # PathFinder needs the parent of a namespace package imported, so its part is done here.
    near = (finder.find_spec(module) for finder in map(pkgutil.get_importer, places) if finder)
    others = (finder for finder in sys.meta_path if finder is not PathFinder and places)
    return next(filter(None, chain(near, (f.find_spec(module, places) for f in others))), None)


def sources(bundle: Bundle) -> list[Source]:
    if bundle.python:
        if not bundle.python.is_file():
            message = tr(
                "there is no file {python}. Give its path from the bundle's folder.",
                python=bundle.python,
            )
            raise InputError(bundle.fault(("python",), message))
        return [Source(bundle.python)]
    if not bundle.module:
        return []
    place = locate(bundle.module)
    if place is None:
        message = tr(
            "the module '{module}' is not installed. Install it, or mend its name.",
            module=bundle.module,
        )
        raise InputError(bundle.fault(("module",), message))
    if place.is_file():
        return [Source(place, bundle.module)]
    return [
        Source(file, f"{bundle.module}.{file.stem}".removesuffix(".__init__"))
        for file in sorted(place.glob("*.py"))
    ]


def declarations(bundle: Bundle, function: str = "") -> list[Declaration]:
    """The rules and hooks that a bundle declares, or those of one name. Runs none of its code."""
    return [
        found
        for source, text in _texts(bundle).items()
        if f"def {function}".encode() in text
        for found in _scan(source, text)
        if function in ("", found.function)
    ]


def _texts(bundle: Bundle) -> dict[Source, bytes]:
    """Read a bundle's Python. Only built-in files are cached, since a user's may be edited."""
    is_ours = bundle.module.startswith("merrules.plugins.") and not bundle.python
    if not (texts := _OUR_TEXTS.get(bundle.module) if is_ours else None):
        texts = {source: source.path.read_bytes() for source in sources(bundle)}
    if is_ours:
        _OUR_TEXTS[bundle.module] = texts
    return texts


@lru_cache(maxsize=256)
def _scan(source: Source, text: bytes) -> tuple[Declaration, ...]:
    try:
        tree = ast.parse(text)
    except (SyntaxError, ValueError) as error:
        message = tr("is not valid Python: {reason}.", reason=tr(getattr(error, "msg", str(error))))
        raise InputError(Fault(message, str(source.path), getattr(error, "lineno", 1))) from None
    return tuple(
        Declaration(
            marker,
            node.name,
            str(call.args[0].value),
            _is_set(call, "many"),
            _is_set(call, "default"),
            tuple(argument.arg for argument in node.args.args),
            source,
            node.lineno,
            _is_set(call, "optional"),
        )
        for node in tree.body
        if isinstance(node, ast.FunctionDef)
        for call in node.decorator_list
        if isinstance(call, ast.Call) and call.args and isinstance(call.args[0], ast.Constant)
        if (marker := ast.unparse(call.func).rpartition(".")[2]) in ("rule", "hook")
    )


def _is_set(call: ast.Call, option: str) -> bool:
    return any(k.arg == option and ast.unparse(k.value) == "True" for k in call.keywords)


def defaults(bundle: Bundle) -> list[Declaration]:
    """The rules of a bundle that serve a hook when no bundle sets it."""
    marked = [(source, text) for source, text in _texts(bundle).items() if b"default=True" in text]
    return [found for source, text in marked for found in _scan(source, text) if found.default]


def deferred(module: str, name: str) -> Callable[..., Any]:
    """A function whose module is imported only when it is called."""

    def call(*args: Any, **kwargs: Any) -> Any:
        return getattr(importlib.import_module(module), name)(*args, **kwargs)

    return call


@frozen
class Deferred:
    """A list in another module, which is imported only when the list is iterated."""

    module: str
    name: str

    def __iter__(self) -> Iterator[Any]:
        yield from getattr(importlib.import_module(self.module), self.name)


def execute(source: Source) -> ModuleType:
    """Import the file, which runs it."""
    if not _allows.get()(source):
        raise NotAllowed(source)
    try:
        return importlib.import_module(source.module) if source.module else _run_file(source.path)
    except Exception as error:
        raise blame(error, source, tr("loading it")) from error


def _run_file(path: Path) -> ModuleType:
    text = path.read_bytes()
    name = f"merrules_bundle_{hashlib.sha256(bytes(path) + text).hexdigest()[:16]}"
    if name not in sys.modules:
        module = sys.modules[name] = ModuleType(name)
        module.__file__ = str(path)
        try:
            exec(compile(text, str(path), "exec"), module.__dict__)
        except BaseException:
            del sys.modules[name]
            raise
    return sys.modules[name]


def blame(error: Exception, source: Source, doing: Text) -> InputError:
    """Turn an error in a bundle's Python into an InputError with its file and line."""
    frames = traceback.extract_tb(error.__traceback__)
    lines = [frame.lineno for frame in frames if Path(frame.filename) == source.path]
    message = tr(
        "{doing} failed with {name}: {error}", doing=doing, name=type(error).__name__, error=error
    )
    return InputError(Fault(message, str(source.path), lines[-1] if lines else source.line))
