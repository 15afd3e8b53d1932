from importlib import import_module

from django.apps import AppConfig


class KeycompConfig(AppConfig):
    name = "keycomp"

    def ready(self) -> None:
        import_module("keycomp.celery")
