"""The wiring: settings, URLs, the Celery application, the command line and the examples.

Nothing is imported here, so that `keycomp analyse` starts without Django.
"""
