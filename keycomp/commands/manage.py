"""`keycomp manage`: Django parses these arguments itself."""

import os

from django.core.management import execute_from_command_line


def run(arguments: list[str]) -> int:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "keycomp.settings")
    execute_from_command_line(["keycomp manage", *arguments])
    return 0
