from .reading import read_data
from .responses.table import read_responses
from .writing import write_csv

__all__ = ["read_data", "read_responses", "write_csv"]
