"""Where each system keeps ngspice's shared library, and how to install it there."""

import os
import platform
import sys
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

LIBRARY_VARIABLE = "MODELGEN_NGSPICE_LIBRARY"
ON_WINDOWS = (
    "modelgen cannot run ngspice on Windows. Run this command under WSL (`wsl --install`, then `bash install.sh` "
    "there); inspect, init, extract, generate, diff and release need no simulator"
)
# Homebrew on Apple silicon and on Intel, and MacPorts; a build from source, and Homebrew on Linux.
MAC_FOLDERS = ("/opt/homebrew/lib", "/usr/local/lib", "/opt/local/lib")
LINUX_FOLDERS = ("/usr/local/lib", "/usr/local/lib64", "/home/linuxbrew/.linuxbrew/lib")


@dataclass(frozen=True)
class System:
    platform: str  # as sys.platform
    distributions: tuple[str, ...] = ()  # a Linux's own ID, then those that it is like
    conda: Path | None = None

    @classmethod
    def this(cls) -> "System":
        release: dict[str, str] = {}
        with suppress(OSError):
            release = platform.freedesktop_os_release()
        prefixes = (Path(prefix) for prefix in (sys.base_prefix, os.environ.get("CONDA_PREFIX")) if prefix)
        conda = next((prefix for prefix in prefixes if (prefix / "conda-meta").is_dir()), None)
        return cls(sys.platform, tuple(f"{release.get('ID', '')} {release.get('ID_LIKE', '')}".split()), conda)

    @property
    def libraries(self) -> list[str]:
        """The names to try, in order. A bare one is found on the loader's own path, as Debian's and Fedora's are."""
        is_mac = self.platform == "darwin"
        names = ("libngspice.0.dylib", "libngspice.dylib") if is_mac else ("libngspice.so.0", "libngspice.so")
        own = [f"{self.conda}/lib"] if self.conda else []
        folders = [*(f"{f}/" for f in own), "", *(f"{f}/" for f in (MAC_FOLDERS if is_mac else LINUX_FOLDERS))]
        return [folder + name for folder in folders for name in names]

    @property
    def remedy(self) -> str:
        conda = "`conda install -c conda-forge ngspice-lib`"
        if self.platform == "darwin":
            command = "`brew install libngspice`"
        elif {"debian", "ubuntu"} & set(self.distributions):
            command = "`sudo apt install libngspice0`"
        elif self.distributions[:1] == ("fedora",):
            command = "`sudo dnf install libngspice`"
        else:
            command = f"{conda}, or build ngspice with `./configure --with-ngshared`"
        if self.conda and conda not in command:
            command = f"{conda} or {command}"
        return f"Install it with {command}; or set {LIBRARY_VARIABLE} to the library's path."
