"""The site as a WSGI application."""

from django.core.handlers.wsgi import WSGIHandler

from keycomp.environment import start_django

start_django()

from keycomp.background import start_beside_server  # noqa: E402  (it needs the models)

application = WSGIHandler()
start_beside_server()
