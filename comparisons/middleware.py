from collections.abc import Callable

from django.http import HttpRequest, HttpResponse

View = Callable[[HttpRequest], HttpResponse]


def private_replies(view: View) -> View:
    """No proxy, and no browser on a shared computer, may keep a page of results."""

    def middleware(request: HttpRequest) -> HttpResponse:
        response = view(request)
        response.headers.setdefault("Cache-Control", "private, no-store")
        return response

    return middleware
