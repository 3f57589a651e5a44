"""Runs the applications of a file that a scenario names: python -m v2xbridge._file FILE."""

import contextlib
import importlib.machinery
import importlib.util
import os
import sys
from pathlib import Path

from . import _cosim_pb2 as pb
from . import _host
from ._base import Application
from ._wire import Connection


def load(file: Path) -> dict[str, type[Application]]:
    """Imports a file as a module, and returns the applications that it defines or imports."""
    name = file.stem if file.stem.isidentifier() and file.stem not in sys.modules else "v2xbridge_application"
    loader = importlib.machinery.SourceFileLoader(name, str(file))
    module = importlib.util.module_from_spec(importlib.machinery.ModuleSpec(name, loader, origin=str(file)))
    module.__file__, sys.modules[name], sys.argv = str(file), module, [str(file)]
    sys.path.insert(0, str(file.parent))
    _host.loading = file
    loader.exec_module(module)
    _host.loading = None
    return {
        name: value
        for name, value in vars(module).items()
        if isinstance(value, type)
        and issubclass(value, Application)
        and not value.__module__.startswith(f"{__package__}.")
    }


def main() -> None:
    with contextlib.closing(Connection(os.environ["V2XBRIDGE_ADDRESS"], pb.APPLICATIONS)) as connection:
        try:
            classes = load(Path(sys.argv[1]))
        except Exception as error:
            connection.fail(f"it cannot be imported\n{_host.describe(error)}")
            return
        with contextlib.suppress(_host.ApplicationError):  # the run reports it
            _host.serve(connection, classes)


if __name__ == "__main__":
    main()
