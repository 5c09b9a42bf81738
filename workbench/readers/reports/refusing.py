"""Kinds of file that are known and not read: what each is called, and how to get a table out of it."""

import re
import zipfile
from typing import NamedTuple, NoReturn

from workbench.errors import DataError
from workbench.readers.base import File


class Foreign(NamedTuple):
    name: str
    remedy: str


_UNPACK = "Unpack it, and name the files inside. Only gzip, bzip2 and xz of a single file are read as they are."
_SAVE_AS = "Open it, and save it as .xlsx or CSV."
_NOT_DATA = "Name the file of results that it was made from, or copy its table into a CSV file."
_TRAJECTORY = "Compute the quantity for each frame, and save that as .xvg or CSV."
_AS_CSV = "Export the table as CSV or Parquet."

# By their first bytes.
_BINARY = {
    rb"MATLAB \d\.\d MAT-file": Foreign("a MATLAB file", "In MATLAB, export it with writetable(results, 'out.csv')."),
    rb".{20}Aclass\0": Foreign("a Modelica result in MATLAB's format", "Simulate with CSV as the output format."),
    rb"CDF[\x01\x02\x05]": Foreign(
        "a classic netCDF file", 'Export it with xarray.open_dataset(path).to_dataframe().to_csv("out.csv").'
    ),
    rb"\x0e\x03\x13\x01": Foreign("an HDF4 file", _AS_CSV),
    rb"\x80[\x02-\x05]": Foreign(
        "a Python pickle",
        'Loading one can run code. If you trust it, export it with pandas.read_pickle(path).to_csv("out.csv").',
    ),
    rb"\xff\xff\x26\xfd": Foreign("a GROMACS energy file (.edr)", "Export it with: gmx energy -f FILE -o energy.xvg"),
    rb"\0\0\x07[\xc9\xcb\xe7]": Foreign("a GROMACS trajectory (.xtc or .trr)", _TRAJECTORY),
    rb"\0\0\0.\0\0\0.VERSION |\0\x02\x9f\x29": Foreign(
        "a GROMACS run input or checkpoint", "Export the run's energies with: gmx energy -f FILE.edr -o energy.xvg"
    ),
    rb"(T\0\0\0|\0\0\0T)CORD": Foreign("a DCD trajectory", _TRAJECTORY),
    rb".{4}Standard (Jet|ACE) DB": Foreign(
        "an Access database", "Export the table as CSV. If Arena wrote it, name the model's .out report instead."
    ),
    rb".{8}DUCK.\0\0\0": Foreign("a DuckDB database", "Export the table with: COPY results TO 'out.parquet'"),
    rb"FEA1": Foreign("a Feather 1 file", "Write it again as Feather 2 or Parquet."),
    rb"Obj\x01": Foreign("an Avro file", _AS_CSV),
    rb"root\0": Foreign("a ROOT file", _AS_CSV),
    rb"<stata_dta>": Foreign("a Stata file", "In Stata, run: export delimited out.csv"),
    rb"\$FL[23]@\(#\)": Foreign("an SPSS file", _AS_CSV),
    rb"\0{12}\xc2\xea\x81\x60": Foreign("a SAS data set", _AS_CSV),
    rb"\xd4\xc3\xb2\xa1|\xa1\xb2\xc3\xd4|\n\r\r\n.{4}(\x4d\x3c\x2b\x1a|\x1a\x2b\x3c\x4d)": Foreign(
        "a packet capture", "Export the fields with tshark -T fields, or use ns-3's FlowMonitor."
    ),
    rb"%PDF-": Foreign("a PDF document", _NOT_DATA),
    rb"\{\\rtf": Foreign("an RTF document", _NOT_DATA),
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a": Foreign("an image", _NOT_DATA),
    rb"7z\xbc\xaf": Foreign("a 7z archive", _UNPACK),
    rb"Rar!\x1a": Foreign("a RAR archive", _UNPACK),
    rb".{257}ustar(\0|  \0)": Foreign("a tar archive", _UNPACK),
    rb"\x28\xb5\x2f\xfd": Foreign("a Zstandard archive", _UNPACK),
    rb"\x04\x22\x4d\x18": Foreign("an LZ4 archive", _UNPACK),
}
# By their first text, in any encoding.
_PROLOGUE = r"\s*(?:(?><\?.*?\?>|<!--.*?-->)\s*)*"
_TEXT = {
    _PROLOGUE + r"(?i:<!DOCTYPE html|<html[\s>]|<table[\s>].*<t[dh][\s>])": Foreign(
        "an HTML page", "Save its table as CSV. If it was downloaded, fetch the raw file and not the page about it."
    ),
    _PROLOGUE + r"<(\w+:)?Workbook\s[^>]*office:spreadsheet": Foreign("an Excel 2003 XML workbook", _SAVE_AS),
    _PROLOGUE + r"<office:document\s": Foreign("an OpenDocument file", _SAVE_AS),
    _PROLOGUE + r"(<!DOCTYPE svg|<svg\s)": Foreign("an image", _NOT_DATA),
    r"version https://git-lfs": Foreign("a Git LFS pointer", "Fetch the file itself with: git lfs pull"),
    r"ITEM: (TIMESTEP|TIME|UNITS)\n": Foreign("a LAMMPS dump of atoms", "Name the log, or the file of a fix ave/time."),
    r'"?export-world data \(NetLogo': Foreign(
        "a NetLogo world (export-world), a snapshot of one run at one moment",
        'Run a BehaviorSpace experiment with "Table" output, or save each run\'s curves with export-all-plots.',
    ),
}
# By the name of a member.
_ZIPPED = {
    r"xl/workbook\.bin": Foreign("a binary Excel workbook (.xlsb)", _SAVE_AS),
    r"content\.xml": Foreign("an OpenDocument file (.ods)", _SAVE_AS),
    r"Index/Document\.iwa": Foreign("an Apple Numbers file", _SAVE_AS),
    r"word/document\.xml": Foreign("a Word document", _NOT_DATA),
    r"ppt/presentation\.xml": Foreign("a PowerPoint file", _NOT_DATA),
}
_ZIP = Foreign("a zip archive", _UNPACK)
_DAT = Foreign(
    "a binary .dat file, such as Arena writes for its Output Analyzer",
    "Export it as text (there: File, Data File, Export), or name the model's .out report.",
)
_GLANCE = 2000  # characters
_STRAY_CONTROLS = 3  # as many as text may have


def archive_kind(file: File) -> Foreign | None:
    """What a zip file is, unless it is a workbook or NumPy's arrays."""
    if not file.start.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return None
    try:
        with zipfile.ZipFile(file.path) as archive:
            members = archive.namelist()
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        return None  # the reader of workbooks reports the damage
    for pattern, kind in _ZIPPED.items():
        if any(re.fullmatch(pattern, member) for member in members):
            return kind
    is_workbook = "[Content_Types].xml" in members
    is_arrays = bool(members) and members[0].endswith(".npy")
    return None if is_workbook or is_arrays else _ZIP


def other_kind(file: File) -> Foreign | None:
    for mark, kind in _BINARY.items():
        if re.match(mark, file.start, re.DOTALL):
            return kind
    if file.options.skip:  # the user knows where a table starts
        return None
    for pattern, kind in _TEXT.items():
        if re.match(pattern, file.head, re.DOTALL):
            return kind
    controls = re.findall(r"[\x01-\x08\x0e-\x19]", file.head[:_GLANCE])
    return _DAT if file.name.lower().endswith(".dat") and len(controls) > _STRAY_CONTROLS else None


def refuse(file: File) -> NoReturn:
    kind = archive_kind(file) or other_kind(file)
    assert kind, "only a file that was recognised is refused"
    raise DataError(f"{file.name} is {kind.name}, which the workbench does not read. {kind.remedy}")
