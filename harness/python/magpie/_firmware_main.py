"""The emulator runs this file for a `program` that ends in .py. It uses the package in which it lies."""

import importlib
import importlib.util
import os
import sys
from pathlib import Path

SYSTEM_PYTHON = "/usr/bin/python3"


def has_grpc() -> bool:
    try:
        return all(importlib.util.find_spec(name) for name in ("grpc", "google.protobuf"))
    except ImportError:
        return False


def main() -> None:
    del sys.path[0]  # The package's own folder, or the current one.
    if sys.version_info < (3, 10) or not has_grpc():
        # The Debian package recommends gRPC for the system's Python, which need not be the first on PATH.
        if "MAGPIE_PYTHON" not in os.environ and os.path.exists(SYSTEM_PYTHON):
            os.execve(SYSTEM_PYTHON, [SYSTEM_PYTHON, *sys.argv], {**os.environ, "MAGPIE_PYTHON": SYSTEM_PYTHON})
        sys.exit(f"{sys.executable} must be 3.10 or later, with grpcio and protobuf; or set MAGPIE_PYTHON to another")
    if "magpie" not in sys.modules:
        spec = importlib.util.spec_from_file_location("magpie", Path(__file__).with_name("__init__.py"))
        assert spec is not None and spec.loader is not None
        sys.modules["magpie"] = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(sys.modules["magpie"])
    del sys.argv[0]
    importlib.import_module("magpie._serve").serve(Path(sys.argv[0]))


if __name__ == "__main__":
    main()
