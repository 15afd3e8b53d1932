"""Serves the site with waitress."""

import argparse
import os
import socket
from collections.abc import Callable

import waitress

from documents.errors import InputError, Problem
from keycomp.environment import start_django

_REQUEST_BYTES = 2_000_000_000  # an archive may be this large; each form has its own, lower limit


def port_number(text: str) -> int:
    if not 0 <= int(text) <= 65535:
        raise argparse.ArgumentTypeError("must be from 0 to 65535")
    return int(text)


def listen(host: str, port: int) -> socket.socket:
    """Claim the port first: nothing else is worth doing if it is taken."""
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listener = socket.create_server((host, port), family=family, backlog=1024)
    except OSError as error:
        cause = (
            f"Cannot listen on {host}, port {port}: {error.strerror}. Choose another with --port."
        )
        raise InputError(Problem(cause)) from None
    if host in ("0.0.0.0", "::"):
        name = socket.gethostname().lower()
    else:
        name = f"[{host}]" if ":" in host else host
    if not os.environ.get("KEYCOMP_URL"):
        os.environ["KEYCOMP_URL"] = f"http://{name}:{listener.getsockname()[1]}"
    return listener


def migrate() -> None:
    start_django()
    from django.core.management import call_command
    from django.db import OperationalError

    try:
        call_command("migrate", verbosity=0, interactive=False)
    except OperationalError as error:
        raise InputError(Problem(f"The database cannot be used: {error}")) from None


def serve(listener: socket.socket, announce: Callable[[str], None]) -> None:
    from django.conf import settings

    from keycomp.wsgi import application

    proxy = {}
    if settings.SITE_URL.startswith("https://"):
        proxy = {
            "trusted_proxy": os.environ.get("KEYCOMP_TRUSTED_PROXY") or "127.0.0.1",
            "trusted_proxy_headers": "x-forwarded-for x-forwarded-proto",
        }
    server = waitress.create_server(
        application,
        sockets=[listener],
        threads=8,
        connection_limit=500,
        max_request_body_size=_REQUEST_BYTES,
        ident="keycomp",
        **proxy,
    )
    announce(settings.SITE_URL)
    server.run()
