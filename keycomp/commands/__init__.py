"""One module for each command, with `add_arguments(parser)` and `run(arguments)`."""

from documents.moved import keep_old_names

keep_old_names(__name__)
