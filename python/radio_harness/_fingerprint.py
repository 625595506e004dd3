"""A hash of all that a protocol or a family depends on, so that an edited one never resumes stale runs.

It walks from the object through attributes, classes, bytecode, defaults, closures and the globals that the code names.
Line numbers and file names are left out, so a notebook's cell can be run again, and a script copied. An installed
library counts by its version and its source file, and is not entered. Whatever cannot be read is a *doubt*.
"""

import builtins
import copyreg
import dis
import functools
import hashlib
import importlib
import itertools
import os
import site
import sys
import sysconfig
import types
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path, PurePath

from ._native import BuiltIn, Key

ATOMS = (
    type(None),
    bool,
    int,
    float,
    complex,
    str,
    bytes,
    bytearray,
    range,
    type(...),
    type(NotImplemented),
    Key,
    BuiltIn,
)
# What Python notes in a class for itself. Some of it comes and goes as the class is used.
BOOKKEEPING = frozenset(
    {
        "__annotate_func__",
        "__annotations__",
        "__annotations_cache__",
        "__dataclass_fields__",
        "__dataclass_params__",
        "__dict__",
        "__firstlineno__",
        "__module__",
        "__slotnames__",
        "__weakref__",
        "_abc_impl",
    }
)
# Library functions and methods whose answers do not follow from the code.
OUTSIDE_READERS = frozenset(
    {"__import__", "eval", "exec", "fromfile", "genfromtxt", "getenv", "globals", "import_module", "input", "open"}
    | {"load", "load_npz", "loadmat", "loadtxt", "mmread"}
)
FILE_METHODS = frozenset({"read_bytes", "read_text", "open"})
# The instructions that read a global or a variable of a closure. The last three are for the body of a class.
NAME_LOADS = frozenset(
    {"LOAD_GLOBAL", "LOAD_NAME", "LOAD_DEREF"}
    | {"LOAD_CLASSDEREF", "LOAD_FROM_DICT_OR_DEREF", "LOAD_FROM_DICT_OR_GLOBALS"}
)
ATTRIBUTE_LOADS = frozenset({"LOAD_ATTR", "LOAD_METHOD"})
PICKLE_PROTOCOL = 4


class Fingerprint:
    """The hash of `subject`, which was defined in `module`. That module's package is never taken for a library.

    Attributes:
        text: The hash.
        doubt: Why it may miss a change, or None.
        mentions_delta: Whether the code reads the attribute `delta` of anything but itself.
    """

    def __init__(self, subject: object, module: str) -> None:
        self.doubt: str | None = None
        self.mentions_delta = False
        self._own_package = module.partition(".")[0]
        # Each object stays alive here, so that its id is not used again.
        self._seen: dict[int, tuple[object, bytes]] = {}
        try:
            self.text = self._digest([sys.implementation.cache_tag, subject]).hex()
        except RecursionError:
            self.text, self.doubt = "", "its data is nested too deeply"

    def _digest(self, value: object) -> bytes:
        if type(value) in ATOMS:
            # A huge integer has no decimal form.
            spelled = hex(value) if type(value) is int else repr(value)
            return hashlib.sha256(f"{type(value).__name__} {spelled}".encode(errors="backslashreplace")).digest()
        if id(value) not in self._seen:
            self._seen[id(value)] = (value, b"cycle %d" % len(self._seen))
            parts = [type(value).__qualname__.encode(), *map(self._digest, self._parts(value))]
            self._seen[id(value)] = (value, hashlib.sha256(b" ".join(parts)).digest())
        return self._seen[id(value)][1]

    def _parts(self, value: object) -> Iterable[object]:
        match value:
            case list() | tuple() if type(value) in (list, tuple):
                return value
            case set() | frozenset() if type(value) in (set, frozenset):
                return sorted(map(self._digest, value))
            case dict() | types.MappingProxyType() if type(value) in (dict, types.MappingProxyType):
                return list(value.items())
            case types.ModuleType():
                return self._of_module(value)
            case type():
                return self._of_class(value)
            case types.FunctionType():
                return self._of_function(value)
            case types.CodeType() if "__firstlineno__" in value.co_names:
                # From Python 3.13 on, the body of a class stores its own line number.
                pairs = itertools.pairwise(dis.get_instructions(value))
                return [(step.opname, step.argval) for step, after in pairs if after.argval != "__firstlineno__"]
            case types.CodeType():
                layout = [value.co_argcount, value.co_posonlyargcount, value.co_kwonlyargcount, value.co_flags]
                names = [value.co_names, value.co_varnames, value.co_freevars, value.co_cellvars]
                return [value.co_code, value.co_consts, getattr(value, "co_exceptiontable", None), *layout, *names]
            case types.MethodType():
                return [value.__func__, value.__self__]
            case types.BuiltinFunctionType():
                owner = None if isinstance(value.__self__, types.ModuleType) else value.__self__
                return [*self._of_library_callable(value, value.__module__), owner]
            case staticmethod() | classmethod():
                return [value.__func__]
            case property():
                return [value.fget, value.fset]
            case functools.cached_property():
                return [value.func]
            case PurePath():
                return [str(value), file_digest(value)]
        return self._of_instance(value)

    def _of_instance(self, value: object) -> Iterable[object]:
        """Its class, and the state that `pickle` would save."""
        kind = type(value)
        if value is os.environ:
            return self._in_doubt("it reads the environment")
        try:
            reducer = copyreg.dispatch_table.get(kind)
            saved = reducer(value) if reducer else value.__reduce_ex__(PICKLE_PROTOCOL)
        except Exception:  # noqa: BLE001 (any object may fail in any way)
            return self._in_doubt(f"it holds a {kind.__qualname__}, whose state cannot be read")
        if isinstance(saved, str):
            # It is saved by its name, as a function behind `functools.cache` is.
            by_name = self._of_library_callable(value, getattr(value, "__module__", kind.__module__))
            return [kind, saved, *by_name, getattr(value, "__wrapped__", None)]
        state = [list(part) if isinstance(part, Iterator) else part for part in saved]
        return [kind, state, None if self._is_library(kind.__module__) else getattr(value, "__dict__", None)]

    def _of_module(self, module: types.ModuleType) -> Iterable[object]:
        if self._is_library(module.__name__):
            return release_of(module.__name__)
        return [item for item in vars(module).items() if not item[0].startswith("__")]

    def _of_class(self, kind: type) -> Iterable[object]:
        if self._is_library(kind.__module__):
            return [kind.__qualname__, *release_of(kind.__module__)]
        return [kind.__name__, kind.__bases__, *(item for item in vars(kind).items() if item[0] not in BOOKKEEPING)]

    def _of_function(self, function: types.FunctionType) -> Iterable[object]:
        closure = dict(closure_of(function))
        module = function.__globals__.get("__name__", "")
        if self._is_library(module):
            return [*self._of_library_callable(function, module), closure]
        scope = {**vars(builtins), **function.__globals__, **closure}
        used = list(self._used_by(function.__code__, scope))
        return [function.__code__, function.__defaults__, function.__kwdefaults__, vars(function), used]

    def _of_library_callable(self, function: object, module: str | None) -> Iterable[object]:
        name = getattr(function, "__name__", "")
        if name in OUTSIDE_READERS or name.startswith("read_"):
            return self._in_doubt(f"it calls `{name}`, whose answer may change")
        return [getattr(function, "__qualname__", name), *release_of(module or "builtins")]

    def _used_by(self, code: types.CodeType, scope: Mapping[str, object]) -> Iterator[object]:
        """What `code` and its inner functions name in `scope`, or import. Of a module, that is the attribute named."""
        steps = [step for step in dis.get_instructions(code) if step.opname != "EXTENDED_ARG"]
        for place, step in enumerate(steps):
            if step.opname in NAME_LOADS and step.argval in scope:
                yield step.argval, self._followed(scope[step.argval], steps[place + 1 :])
            elif step.opname == "IMPORT_NAME":
                yield self._imported(step.argval)
            elif step.opname in ATTRIBUTE_LOADS and step.argval in FILE_METHODS:
                self._in_doubt(f"it calls `{step.argval}`, whose answer may change")
            elif step.opname in ATTRIBUTE_LOADS and step.argval == "delta" and steps[place - 1].argval != "self":
                self.mentions_delta = True
        for inner in code.co_consts:
            if isinstance(inner, types.CodeType):
                yield from self._used_by(inner, scope)

    def _followed(self, value: object, steps: Iterable[dis.Instruction]) -> object:
        """`value`, or what the next `steps` take out of it as long as it is a module, as in `np.random.default_rng`."""
        for step in steps:
            if not isinstance(value, types.ModuleType) or step.opname not in ATTRIBUTE_LOADS:
                break
            if value is sys and step.argval in ("stdout", "stderr"):
                return step.argval
            value = getattr(value, step.argval, None)
        return value

    def _imported(self, name: str) -> object:
        try:
            return importlib.import_module(name)
        except (ImportError, ValueError):
            return self._in_doubt(f"it imports `{name}` within a function")

    def _is_library(self, module: str | None) -> bool:
        package = (module or "").partition(".")[0]
        if package == __package__ or package in sys.builtin_module_names:
            return True
        file = getattr(sys.modules.get(package), "__file__", None)
        if file is None or package == "__main__":
            return False
        return package != self._own_package and is_installed(file)

    def _in_doubt(self, reason: str) -> Iterable[object]:
        self.doubt = self.doubt or reason
        return ()


def closure_of(function: types.FunctionType) -> Iterator[tuple[str, object]]:
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        try:
            yield name, cell.cell_contents
        except ValueError:
            yield name, None  # The variable is not yet assigned.


@functools.cache
def is_installed(file: str) -> bool:
    folders = [sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages()]
    return any(Path(file).resolve().is_relative_to(Path(folder).resolve()) for folder in folders)


@functools.cache
def release_of(module: str) -> tuple[object, ...]:
    """What stands for a module of a library: its name, its package's version, and its source."""
    version = getattr(sys.modules.get(module.partition(".")[0]), "__version__", None)
    file = getattr(sys.modules.get(module), "__file__", None) or ""
    # Compiled code is large, so it is read only where it may be the user's own.
    is_read = file.endswith(".py") or file and not is_installed(file)
    return module, str(version), file_digest(file) if is_read else None


def file_digest(path: str | PurePath) -> bytes | None:
    try:
        return hashlib.sha256(Path(path).read_bytes()).digest() if Path(path).is_file() else None
    except OSError:
        return None
