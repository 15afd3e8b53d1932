"""The Django application: models, access rules, actions, jobs, pages and the REST API."""
