import re
import time
from contextlib import suppress

import pytest
from django.contrib.auth.models import User
from django.core.cache import cache
from django.core.management import CommandError, call_command
from django.test import Client
from django.urls import NoReverseMatch, reverse

from comparisons.actions import accounts
from tests.comparisons.accounts.signing_in import (
    PASSWORD,
    code_for,
    enter,
    events,
    is_in,
    new_account,
    set_up_second_factor,
    with_password,
    with_token,
)
from tests.comparisons.test_access import address, route_names
from tests.comparisons.world import World, client_of

pytestmark = pytest.mark.django_db


@pytest.fixture
def ada():
    user = new_account()
    user.browser = with_password()
    user.key, user.codes, _ = set_up_second_factor(user.browser)
    return user


@pytest.fixture
def required(settings):
    settings.SECOND_FACTOR_REQUIRED = True


def test_by_default_a_password_is_enough():
    new_account()
    client = with_password(next="/workbench/")
    assert (client.reply["Location"], is_in(client)) == ("/workbench/", True)
    assert with_password(next="https://example.org/").reply["Location"] == "/"


def test_the_password_alone_opens_nothing_and_the_code_leads_on(ada):
    client = with_password(next="/workbench/")
    assert not is_in(client)
    assert "This code is wrong" in enter(client, code_for(ada.key, 300)).text
    for odd in ({}, {"code": "\0"}, {"code": "１２３４５６"}):
        assert client.post(reverse("mfa_authenticate"), odd).status_code == 200
    assert not is_in(client)
    code = code_for(ada.key, 30)
    assert enter(client, f"{code[:3]} {code[3:]}")["Location"] == "/workbench/"
    assert is_in(client)
    assert events(ada)[-2:] == [
        "sign-in-refused: The code was wrong.",
        "signed-in: With the password and a code from the app.",
    ]


def test_a_code_alone_opens_nothing(ada):
    client = with_password(password="wrong")
    assert enter(client, code_for(ada.key, 30))["Location"] == reverse("login")
    assert not is_in(client)


def test_each_code_works_once_also_in_another_process(ada):
    for code in (code_for(ada.key, 30), ada.codes[0]):
        assert enter(with_password(), code).status_code == 302
        cache.clear()  # all that one process has for itself
        assert enter(with_password(), f"{code[:2]}-{code[2:]}").status_code == 200
    assert "9 unused" in ada.browser.get(reverse("account")).text


def test_new_recovery_codes_replace_the_old(ada):
    page = ada.browser.post(reverse("mfa_generate_recovery_codes"), follow=True).text
    assert enter(with_password(), ada.codes[0]).status_code == 200
    assert enter(with_password(), re.search(r"readonly>(\d{8})", page)[1]).status_code == 302


def test_codes_cannot_be_guessed_by_signing_in_again_and_again(ada):
    for _ in range(5):
        assert enter(with_password(), "1").status_code == 200
    reply = enter(with_password(), ada.codes[0])
    assert (reply.status_code, "Please wait 15 minutes" in reply.text) == (429, True)


def test_a_wrong_code_sets_nothing_up_and_keeps_the_key():
    new_account()
    client, url = with_password(), reverse("mfa_activate_totp")
    key = client.get(url).context["key"]
    assert client.post(url, {"code": code_for(key, 300)}).context["key"] == key
    assert is_in(with_password())


def test_setting_it_up_signs_other_browsers_out_and_is_reported(outbox):
    user = new_account()
    here, elsewhere = with_password(), with_password()
    set_up_second_factor(here)
    assert (is_in(here), is_in(elsewhere)) == (True, False)
    assert (outbox[-1].to, "Second factor set up" in outbox[-1].subject) == ([user.email], True)


def test_changing_it_needs_a_recent_sign_in(ada):
    session = ada.browser.session
    session["signed_in_at"] = time.time() - 3600
    session.save()
    for name in ("activate_totp", "deactivate_totp", "generate_recovery_codes"):
        assert ada.browser.post(reverse(f"mfa_{name}"))["Location"].startswith(reverse("login"))
    url = reverse("mfa_view_recovery_codes")
    assert ada.browser.get(url)["Location"] == f"{reverse('login')}?next={url}"
    ada.browser.post(reverse("login"), {"username": "ada", "password": PASSWORD, "next": url})
    assert enter(ada.browser, ada.codes[0])["Location"] == url
    assert ada.codes[1] in ada.browser.get(url).text


@pytest.mark.parametrize("is_required", [False, True])
def test_removing_it(ada, settings, is_required):
    settings.SECOND_FACTOR_REQUIRED = is_required
    ada.browser.post(reverse("mfa_deactivate_totp"))
    assert is_in(ada.browser) == is_in(with_password()) == (not is_required)


def test_a_password_reset_still_asks_for_the_code(ada, outbox):
    client, new = Client(), "another-long-password"
    client.post(reverse("password_reset"), {"email": ada.email})
    link = client.get(re.search(r":8000(/\S+)", outbox[-1].body)[1])["Location"]
    client.post(link, {"new_password1": new, "new_password2": new})
    assert (is_in(client), is_in(ada.browser)) == (False, False)
    assert with_password(password=new).reply["Location"] == reverse("mfa_authenticate")
    assert "Password changed" in outbox[-1].subject


def some_address(name):
    for arguments in ([], [1], [1, 1]):
        with suppress(NoReverseMatch):
            return reverse(name, args=arguments)
    return address(name, None)


@pytest.mark.slow
def test_where_it_is_required_no_route_opens_without_it(required):
    new_account()
    client, opened = with_password(), set()
    for name in sorted(set(route_names()) - {"logout"}):
        url = some_address(name)
        for reply in (client.get(url), client.post(url)):
            if url.startswith("/api/"):
                is_held = reply.status_code == 403 and "a second factor" in reply.text
            else:
                is_held = reply.get("Location", "").startswith("/accounts/second-factor/?")
            if not is_held:
                opened.add(name)
    signing_in = {"login", "sign-on", "openid_connect_callback", "mfa_activate_totp"}
    assert opened == signing_in | {"healthz", "readyz"}


def test_an_invitation_leads_through_it_to_the_comparison(required):
    world, client = World("A"), Client()
    link = accounts.invite(world.pilot, world.labs["A"]).link
    new = {"username": "new", "password1": PASSWORD, "password2": PASSWORD}
    held = client.post(link.removeprefix("http://127.0.0.1:8000"), new, follow=True)
    assert ("requires a second factor" in held.text, is_in(client)) == (True, False)
    page = set_up_second_factor(client, held.redirect_chain[-1][0])[2]
    assert f'href="{world.comparison.get_absolute_url()}">Continue' in page
    assert is_in(client)


def test_a_session_that_has_seen_no_code_is_signed_out_and_tokens_go_on(ada, required):
    earlier = client_of(ada)
    assert not is_in(earlier)
    assert earlier.get(reverse("mfa_deactivate_totp"))["Location"].startswith(reverse("login"))
    token = accounts.create_token(ada, name="Script")
    assert with_token(token).get("/api/v1/comparisons/").status_code == 200


def test_an_administrator_removes_a_lost_one(ada, outbox):
    administrator = client_of(User.objects.create_superuser("root"))
    url = reverse("api:account-reset-second-factor", args=[ada.pk])
    assert administrator.post(url).json()["errors"][0]["field"] == "reason"
    assert administrator.post(url, {"reason": "I called."}).json()["has_second_factor"] is False
    assert events(ada)[-1] == "second-factor-removed: By the administrator root. I called."
    assert outbox[-1].to == [ada.email]
    assert (is_in(ada.browser), is_in(with_password())) == (False, True)
    assert administrator.post(url, {"reason": "Again."}).status_code == 409


def test_the_only_administrator_removes_it_on_the_command_line(ada):
    User.objects.update(is_superuser=True)
    own = reverse("api:account-reset-second-factor", args=[ada.pk])
    assert ada.browser.post(own, {"reason": "It is me."}).status_code == 409
    call_command("reset_second_factor", "ada")
    assert is_in(with_password())
    for name, words in [("ada", "has no second factor"), ("nobody", "There is no account")]:
        with pytest.raises(CommandError, match=words):
            call_command("reset_second_factor", name)
