"""A feature matrix as CSV."""

from itertools import chain

import numpy as np
import pandas as pd

from curation.reading.numbers import written
from curation.reading.text import guarded
from curation.releases.tables import as_csv
from modelling.inference.matrix import FeatureMatrix


def features_csv(matrix: FeatureMatrix) -> bytes:
    """Masked and unknown cells are blank."""
    columns = [_cells(column) for _, column in matrix.table.items()]
    return as_csv(chain([list(matrix.table.columns)], zip(*columns, strict=True)))


def _cells(column: pd.Series) -> list[str]:
    """Columns repeat a few values many times, so each is written once."""
    positions, distinct = pd.factorize(column)
    texts = [guarded(v) if isinstance(v, str) else written(float(v)) for v in distinct]
    # A missing value has the position -1.
    return np.array([*texts, ""], dtype=object)[positions].tolist()
