"""Files in and out: tables, protocols, results, figures and reports. No Django."""

from documents.moved import keep_old_names

keep_old_names(__name__)
