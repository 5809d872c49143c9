from datetime import datetime

from pydantic import Field

from api.serializers.base import In, Out
from curation.importing.preview import Preview
from curation.models.imports import ImportKind
from curation.reading.options import Options


class Import(Out):
    id: int
    kind: ImportKind
    stage: str
    revision: int
    options: Options
    error: str
    created_at: datetime


class ImportDetail(Import):
    preview: Preview | None


class NewImport(In):
    kind: ImportKind
    options: Options = Field(
        Options(), description="As JSON. What is left out is found from the file."
    )
    confirmed: bool = Field(False, description="Import at once, without waiting on a preview.")


class Confirmation(In):
    revision: int | None = Field(None, description="That of the preview you saw.")
