from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.deprecation import MiddlewareMixin

from curation.errors import Refusal


class RefusalMiddleware(MiddlewareMixin):
    """Show a refusal that no view handled as a page that gives its reason."""

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        if not isinstance(error, Refusal):
            return None
        template = "components/refusal.html" if "HX-Request" in request.headers else "refusal.html"
        return render(request, template, {"refusal": error}, status=error.status)
