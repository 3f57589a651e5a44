"""Builds the Go binary and its licences into the wheel. GOOS and GOARCH choose another platform."""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface
from hatchling.metadata.plugin.interface import MetadataHookInterface

# The binary is static, so on Linux it suits every C library.
PLATFORMS = {
    "linux/amd64": "manylinux2014_x86_64.musllinux_1_1_x86_64",
    "linux/arm64": "manylinux2014_aarch64.musllinux_1_1_aarch64",
    "darwin/amd64": "macosx_12_0_x86_64",
    "darwin/arm64": "macosx_12_0_arm64",
    "windows/amd64": "win_amd64",
    "windows/arm64": "win_arm64",
}


def go_target() -> str:
    if shutil.which("go") is None:
        raise RuntimeError("building from a clone needs Go 1.26 or later; a wheel needs none")
    target = "/".join(subprocess.check_output(["go", "env", "GOOS", "GOARCH"], text=True).split())
    if target not in PLATFORMS:
        raise RuntimeError(f"there is no wheel for {target}, only for {', '.join(PLATFORMS)}")
    return target


class Licences(MetadataHookInterface):
    """Writes the licence files beside pyproject.toml, since a wheel takes them from nowhere else."""

    def update(self, metadata: dict[str, Any]) -> None:
        root = Path(self.root)
        others = subprocess.check_output(
            ["go", "run", "./tools/licences", *go_target().split("/")],
            cwd=root.parent,
            env={**os.environ, "GOOS": "", "GOARCH": ""},  # the tool itself runs here
        )
        files = {"LICENSE": (root.parent / "LICENSE").read_bytes(), "THIRD-PARTY-LICENSES": others}
        for name, text in files.items():
            (root / name).write_bytes(text)
        metadata["license-files"] = list(files)


class GoBinary(BuildHookInterface):  # type: ignore[type-arg]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        clone, target = Path(self.root).parent, go_target()
        # An editable install finds the binary in the clone.
        self.scratch = Path(tempfile.mkdtemp())
        folder = Path(self.root, "v2xbridge", "bin") if version == "editable" else self.scratch
        subprocess.run(
            ["go", "build", "-ldflags=-s -w", "-o", f"{folder}{os.sep}", "./cmd/v2xbridge"],
            cwd=clone,
            env={**os.environ, "CGO_ENABLED": "0"},
            check=True,
        )
        for binary in self.scratch.iterdir():
            build_data["force_include"][str(binary)] = f"v2xbridge/bin/{binary.name}"
        build_data["pure_python"] = False
        build_data["tag"] = f"py3-none-{PLATFORMS[target]}"

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        shutil.rmtree(self.scratch)
