"""An archive of CSV tables: the samples, and all that a single table has no place for."""

import zipfile
from pathlib import Path

from wavebasin.files.dossier import ordered_pages
from wavebasin.files.export.csv import sample_lines, table_bytes
from wavebasin.files.export.tables import all_tables
from wavebasin.files.manifest import ARCHIVE_MANIFEST, ARCHIVE_SAMPLES, manifest_json
from wavebasin.model.run import Dossier


def write(dossier: Dossier, path: Path) -> None:
    first, pages = ordered_pages(dossier)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, columns in all_tables(dossier).items():
            archive.writestr(f"{name}.csv", table_bytes(columns))
        archive.writestr(ARCHIVE_MANIFEST, manifest_json(dossier, first))
        with archive.open(ARCHIVE_SAMPLES, "w", force_zip64=True) as file:
            file.writelines(sample_lines(first, pages))
