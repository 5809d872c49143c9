from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.deprecation import MiddlewareMixin

from curation.errors import Refusal


class RefusalMiddleware(MiddlewareMixin):
    """Show a refusal that no view handled as a page that gives its reason."""

    def process_view(self, request: HttpRequest, *_view: object) -> HttpResponse | None:
        """PostgreSQL cannot even search for a null character. The API has its own refusal."""
        if "%00" in request.get_full_path() and not request.path.startswith("/api/"):
            return self.process_exception(request, Refusal("The address holds a null character."))
        return None

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        if not isinstance(error, Refusal):
            return None
        template = "components/refusal.html" if "HX-Request" in request.headers else "refusal.html"
        return render(request, template, {"refusal": error}, status=error.status)
