from django.urls import include, path

from keycomp import health

urlpatterns = [
    path("healthz", health.alive, name="healthz"),
    path("readyz", health.ready, name="readyz"),
    path("api/v1/", include("comparisons.api.urls")),
    path("", include("comparisons.urls")),
]

handler404 = "comparisons.api.errors.not_found"
handler500 = "comparisons.api.errors.server_error"
