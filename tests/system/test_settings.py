from tests.processes import fetch


def test_production_settings_pass_djangos_checklist(installation):
    site = installation(KEYCOMP_URL="https://keycomp.example.org")
    assert "no issues" in site.run("manage", "check", "--deploy", "--fail-level", "WARNING")
    assert (site.home / "secret-key").stat().st_mode & 0o077 == 0


def test_behind_a_tls_proxy(installation):
    site = installation(KEYCOMP_URL="https://keycomp.example.org")
    site.serve()
    forwarded = {"Host": "keycomp.example.org", "X-Forwarded-Proto": "https"}
    assert fetch(f"{site.url}/accounts/login/", headers=forwarded)[0] == 200
    assert (
        fetch(f"{site.url}/accounts/login/", headers={**forwarded, "Host": "other.example.org"})[0]
        == 400
    )


def test_the_migrations_match_the_models(installation):
    assert "No changes" in installation().run("manage", "makemigrations", "--check", "--dry-run")


def test_mistakes_in_the_set_up_get_a_message(installation):
    site = installation()
    site.serve()
    assert "Choose another with --port" in site.run("serve", "--port", site.port, status=2)
    assert "REDIS_URL is not set" in site.run("worker", status=2)
    assert "DATABASE_URL must" in installation(DATABASE_URL="nonsense").run(
        "serve", "--port", 0, status=2
    )
