"""The Django application: models, access rules, actions, jobs, pages and the REST API."""

from documents.moved import keep_old_names

keep_old_names(__name__)
