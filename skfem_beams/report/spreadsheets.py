"""The tables of a run as CSV files."""

from ..analysis import Results
from ..io.folders import OutputFolder
from ..studies.table import csv_text
from ..words import file_name
from .summary import Summary, cell_text
from .tables import long_tables, summaries


def save_tables(results: Results, folder: OutputFolder) -> None:
    """Each with all its rows and digits, in the units that its header gives."""
    for name, result in zip(results.named, results.analyses, strict=True):
        for summary in (*summaries(result), *long_tables(result)):
            title = file_name(summary.title.lower().replace(" ", "-"))
            folder.write_text(f"{name}-{title}.csv", _text(summary))


def _text(summary: Summary) -> str:
    rows = (
        [cell if isinstance(cell, str | float | int) else cell_text(cell) for cell in row]
        for row in summary.rows
    )
    # The mark tells a spreadsheet that the text is UTF-8.
    return "\ufeff" + csv_text([*[summary.header] * bool(summary.header), *rows])
