"""`modelgen compile`: from Verilog-A to OSDI, with the OpenVAF that modelgen installs."""

from pathlib import Path

from modelgen.errors import InputError
from modelgen.files import write_files
from modelgen.simulators.vacask.session import compile_module


def compile_modules(input: Path, out: Path | None = None) -> list[Path]:
    """Compile one .va file, or those of a build, and return the paths of the results."""
    sources = [input] if input.is_file() else sorted(input.glob("veriloga/*.va"))
    if not sources:
        raise InputError("neither a .va file nor a build with one in veriloga/", input)
    out = out or (input.parent if input.is_file() else input / "ngspice")
    compiled = {f"{path.stem}.osdi": compile_module(path.read_text(errors="replace"), str(path)) for path in sources}
    write_files(out, compiled)
    return [out / name for name in compiled]
