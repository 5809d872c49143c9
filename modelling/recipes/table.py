"""A feature matrix as CSV."""

import csv
import io

import numpy as np
import pandas as pd

from modelling.inference.matrix import FeatureMatrix


def features_csv(matrix: FeatureMatrix) -> bytes:
    """Masked and unknown cells are blank."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(matrix.table.columns)
    writer.writerows(zip(*(cells(column) for _, column in matrix.table.items()), strict=True))
    return text.getvalue().encode()


def cells(column: pd.Series) -> list[str]:
    """Columns repeat a few values many times, so each is written once."""
    positions, distinct = pd.factorize(column)
    # A missing value has the position -1.
    return np.array([*map(_cell, distinct), ""], dtype=object)[positions].tolist()


def _cell(value: str | float) -> str:
    if isinstance(value, str):
        return value
    return str(int(value)) if value == int(value) else repr(float(value))
