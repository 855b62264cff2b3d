"""Users' files in, spreadsheet-safe files out."""

from irfmatch.data.reading import read_data
from irfmatch.data.responses import read_responses
from irfmatch.data.writing import write_csv

__all__ = ["read_data", "read_responses", "write_csv"]
