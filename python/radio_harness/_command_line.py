"""The `harness` command, for the package and for a user's script."""

import os
import shlex
import signal
import sys
import threading
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NoReturn

from ._call import AnyFamily, AnyProtocol, Call
from ._errors import InputError

# Only these need fingerprints.
COMMANDS_THAT_STORE = ("sweep", "slurm", "merge", "reproduce")
BAD_INPUT = 2


def main(
    protocols: Iterable[AnyProtocol] = (),
    families: Iterable[AnyFamily] = (),
    arguments: Sequence[str] | None = None,
) -> NoReturn:
    """Give this script every command of `harness`, with your own protocols and families, and exit with its code.

    Like the command, it prints, and ends the process on Ctrl-C. `slurm` submits a copy of the script.

    Args:
        protocols: Your own.
        families: Your own.
        arguments: By default those of the process, after the script's name.
    """
    words = list(map(os.fspath, sys.argv[1:] if arguments is None else arguments))
    try:
        call = Call(is_stored=bool(words) and words[0] in COMMANDS_THAT_STORE).add(protocols, families)
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(BAD_INPUT)
    command, script = this_program()
    # The copy of a script must find the modules that lie beside the original.
    module_path = os.pathsep.join(filter(None, [os.path.abspath(sys.path[0]), os.environ.get("PYTHONPATH")]))
    interpreter = ["env", f"PYTHONPATH={module_path}", sys.executable]

    sys.stdout.flush()
    # The command handles Ctrl-C itself, and Python's handler would be called beside its own.
    is_main_thread = threading.current_thread() is threading.main_thread()
    handlers = {it: signal.signal(it, signal.SIG_DFL) for it in (signal.SIGINT, signal.SIGTERM) if is_main_thread}
    try:
        with call.commands() as commands:
            sys.exit(commands.main([os.path.basename(command), *words], command, interpreter, script))
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)


def this_program() -> tuple[str, Path | None]:
    """What users type to start this program, and its script if that can run from a copy."""
    module = sys.modules["__main__"]
    file = getattr(module, "__file__", None)
    script = Path(file).absolute() if file and os.path.isfile(file) else None
    spec = getattr(module, "__spec__", None)
    if spec is not None and spec.name != "__main__":
        can_be_copied = spec.parent in ("", __package__)
        return f"python -m {spec.name.removesuffix('.__main__')}", script if can_be_copied else None
    if Path(sys.argv[0]).stem == "harness" and Path(sys.argv[0]).suffix != ".py":
        return "harness", script
    return f"python {shlex.quote(sys.argv[0])}", script
