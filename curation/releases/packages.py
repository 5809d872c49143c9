"""A release as a zipped Frictionless data package, the same to the byte whenever it is built."""

import hashlib
import io
import json
import zipfile
from typing import Any

from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.db.models.fields.files import FieldFile

from curation.models import Release
from curation.models.releases import Package
from curation.releases import package_tables
from curation.releases.reading import citation
from curation.releases.tables import as_csv


def package_file(release: Release) -> FieldFile:
    """The stored package, built on the first request for it."""
    package = Package.objects.filter(release=release).first()
    if package is None or not default_storage.exists(package.file.name):
        name = default_storage.save(
            f"packages/{release.pk}/{package_name(release)}.zip",
            ContentFile(build_package(release)),
        )
        package, _ = Package.objects.update_or_create(release=release, defaults={"file": name})
    return package.file


def package_name(release: Release) -> str:
    return f"{release.outline.study.slug.lower()}-release-{release.number}"


def build_package(release: Release) -> bytes:
    snapshot = release.snapshot()
    files = {
        "codebook.json": _json(snapshot.codebook.model_dump(mode="json")),
        "CITATION.txt": _paragraphs(citation(release), snapshot.study.credit),
    }
    resources = []
    for table in package_tables.tables_of(snapshot):
        header, *rows = table.rows
        path = f"{table.name}.csv"
        files[path] = as_csv([header, *rows])
        details = {"type": "table", "schema": table.schema(header), "dialect": {"delimiter": ","}}
        resources.append(_resource(path, files[path], "text/csv", table.description) | details)
    resources += [
        _resource(path, files[path], media_type, description)
        for path, media_type, description in (
            (
                "codebook.json",
                "application/json",
                "The NPIs’ definitions, and the rules between them.",
            ),
            ("CITATION.txt", "text/plain", "How to cite this release."),
        )
    ]
    files["datapackage.json"] = _json(_descriptor(release) | {"resources": resources})
    stored = io.BytesIO()
    with zipfile.ZipFile(stored, "w") as archive:
        for path, content in sorted(files.items()):
            member = zipfile.ZipInfo(path, release.created_at.timetuple()[:6])
            member.external_attr = 0o644 << 16
            archive.writestr(member, content, zipfile.ZIP_DEFLATED)
    return stored.getvalue()


def _descriptor(release: Release) -> dict[str, Any]:
    study = release.outline.study
    return {
        "name": package_name(release),
        "title": f"{study.name}, release {release.number}",
        "description": _paragraphs(study.description, release.notes).decode().strip(),
        "version": f"{release.number}.0.0",
        "created": release.created_at.isoformat(timespec="seconds"),
        "citation": citation(release),
        "npidb": {
            "format": 1,
            "content_hash": release.content_hash,
            "study": study.model_dump(mode="json"),
        },
    }


def _resource(path: str, content: bytes, media_type: str, description: str) -> dict[str, Any]:
    name, extension = path.lower().split(".")
    return {
        "name": name,
        "path": path,
        "description": description,
        "format": extension,
        "mediatype": media_type,
        "encoding": "utf-8",
        "bytes": len(content),
        "hash": f"sha256:{hashlib.sha256(content).hexdigest()}",
    }


def _json(document: Any) -> bytes:
    return (json.dumps(document, indent=2, ensure_ascii=False) + "\n").encode()


def _paragraphs(*texts: str) -> bytes:
    return ("\n\n".join(filter(None, texts)) + "\n").encode()
