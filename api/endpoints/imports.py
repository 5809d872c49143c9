"""Files on their way in."""

from typing import Any

from api.operations import Endpoint, operation
from api.serializers import imports as s
from api.serializers.base import Page, Paging
from curation.actions import uploads
from curation.models import Role
from curation.models.imports import Import
from curation.reading.options import Options


class ImportEndpoint(Endpoint):
    def found(self) -> Import:
        return uploads.import_by_id(self.actor, self.kwargs["id"])

    def described(self, import_: Import) -> s.ImportDetail:
        preview = uploads.preview_for(self.actor, import_)
        return s.ImportDetail(**dict(s.Import.model_validate(import_)), preview=preview)


class ImportList(ImportEndpoint):
    @operation("imports", Role.MANAGER)
    def get(self, query: Paging) -> Page[s.Import]:
        return Page[s.Import].of(self.request, query, uploads.imports_of(self.actor))

    @operation("imports", Role.MANAGER, status=201, upload="files")
    def post(self, body: s.NewImport, files: list[Any]) -> s.ImportDetail:
        """Upload files and preview them. Large ones go to a worker: poll until `stage` settles."""
        return self.described(uploads.upload_files(actor=self.actor, files=files, **dict(body)))


class ImportDetail(ImportEndpoint):
    @operation("imports", Role.MANAGER)
    def get(self) -> s.ImportDetail:
        return self.described(self.found())

    @operation("imports", Role.MANAGER)
    def put(self, body: Options) -> s.ImportDetail:
        """Preview the same files again under these options."""
        revised = uploads.revise_import(actor=self.actor, import_=self.found(), options=body)
        return self.described(revised)

    @operation("imports", Role.MANAGER)
    def delete(self) -> None:
        uploads.discard_import(actor=self.actor, import_=self.found())


class Confirm(ImportEndpoint):
    @operation("imports", Role.MANAGER)
    def post(self, body: s.Confirmation) -> s.ImportDetail:
        """Import the files as previewed: all of them or nothing."""
        done = uploads.confirm_import(
            actor=self.actor, import_=self.found(), revision=body.revision
        )
        return self.described(done)
