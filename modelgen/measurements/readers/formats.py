"""Choose a file's reader."""

from pathlib import Path

from modelgen.measurements.options import ReadOptions
from modelgen.measurements.readers.mdm import read_mdm
from modelgen.measurements.readers.text import read_text
from modelgen.measurements.record import Record, UnrelatedFile


def read_file(path: Path, options: ReadOptions) -> list[Record]:
    if path.suffix.lower() == ".mdm":
        return read_mdm(read_text(path, options.encoding), path)
    raise UnrelatedFile("not a measurement format")
