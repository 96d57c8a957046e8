import os
import shutil
import sys
import zipfile
from contextlib import ExitStack, contextmanager

import httpx
import pytest
from playwright.sync_api import expect

from benchmarks.rig import DASHBOARD, ROOT, free_port, link_text, serving
from core.hosting import BUNDLED
from core.study.schema import Scenario
from tests.browser.lecture import on_lecture
from tests.studies import study

PAGES = ["", "new_mode", "intercity", "diversion", "compare", "model", "present"]


def test_a_read_only_server_publishes_what_works_and_takes_nothing_in(visit, tmp_path):
    shutil.copy(BUNDLED / "captive_corridor.toml", tmp_path / "corridor.toml")
    (tmp_path / "a_broken.toml").write_text("format = 1\nmodes = 3")
    with serving([*DASHBOARD, "--studies", str(tmp_path), "--read-only"]) as server:
        viewer = visit(f"{server.url}/model")
        viewer.sees("Uploads and model editing are off")
        viewer.chooses("Study", "cannot be opened")
        viewer.sees("modes: should be a table")
        viewer.goes_to("Scenarios")
        viewer.sets("Bus fare", 10)
        viewer.reads("from 49.7% to 55.1%")
        viewer.goes_to("Intercity")
        viewer.opens("Data")
        viewer.sees("Uploads are off")
        expect(viewer.page.locator('input[type="file"]')).to_have_count(0)

        smuggled = link_text(study(name="Not published"), Scenario(), {}, BUNDLED)
        other = visit(f"{server.url}/?s={smuggled}")
        other.sees("published studies only")
        other.reads("40,000 trips")


@contextmanager
def behind_sign_in(tmp_path, allow, people, more=""):
    """A server, and a provider that knows these people. The secrets have a byte-order mark."""
    port, secrets = free_port(), tmp_path / "secrets.toml"
    with serving([sys.executable, "-m", "oidc_provider_mock", "--port", "{port}"]) as provider:
        for name, claims in people.items():
            register(provider, name, claims)
        secrets.write_text(
            f'[auth]\nredirect_uri = "http://localhost:{port}/oauth2callback"\n'
            f'cookie_secret = "{os.urandom(24).hex()}"\nclient_id = "test"\nclient_secret = "test"\n'
            f'server_metadata_url = "{provider.url}/.well-known/openid-configuration"\n{more}',
            encoding="utf-8-sig",
        )
        command = [*DASHBOARD, "--secrets", str(secrets), "--allow", allow]
        with serving(command, port=port) as server:
            yield server, provider


def register(provider, name, claims):
    httpx.put(f"{provider.url}/users/{name}", json=claims).raise_for_status()


def sign_in(visitor, name):
    visitor.click("Sign in", settle=False)
    visitor.page.locator('input[name="sub"]').first.fill(name)
    visitor.page.get_by_role("button", name="Authorize").click()


def test_sign_in_covers_every_page_of_a_cold_server_and_keeps_the_link(visit, tmp_path):
    people = {
        address: {"email": address, "email_verified": True}
        for address in ("someone@elsewhere.example", "councillor@city.example")
    }
    with behind_sign_in(tmp_path, "city.example", people) as (server, _):
        stranger = visit(f"{server.url}/compare")
        for path in reversed(PAGES):
            stranger.sees("Sign in")
            expect(stranger.page.locator(".ms-headline, .ms-levers")).to_have_count(0)
            stranger.page.goto(f"{server.url}/{path}")

        sign_in(stranger, "someone@elsewhere.example")
        stranger.sees("is not allowed here")
        expect(stranger.page.locator(".ms-headline, .ms-levers")).to_have_count(0)

        councillor = visit(
            f"{server.url}/present?s={(ROOT / 'tests/saved/link_1.txt').read_text().strip()}"
        )
        sign_in(councillor, "councillor@city.example")
        councillor.reads("from 9.9% to 10.4%")
        expect(councillor.page.locator(".ms-big")).to_be_visible()


def test_an_address_missing_from_the_token_or_unconfirmed_in_it(visit, tmp_path):
    ana = {"email": "ana@city.example"}
    people = {"entra": {"preferred_username": "bo@city.example"}, "okta": ana}
    with behind_sign_in(tmp_path, "city.example", people, 'expose_tokens = "access"') as running:
        server, provider = running
        for name in people:
            sign_in(visitor := visit(server.url), name)
            visitor.sees("did not confirm its address")
            expect(visitor.headline).to_have_count(0)
        register(provider, "okta", ana | {"email_verified": True})  # her token stays as it was
        visitor.page.reload()
        expect(visitor.headline).to_be_visible()


@pytest.mark.parametrize("plain", [False, True], ids=["modalsplit serve", "streamlit run"])
def test_faulty_secrets_admit_nobody_until_they_are_mended(visit, tmp_path, plain):
    (secrets := tmp_path / "secrets.toml").write_text('MODALSPLIT_READ_ONLY = "1\n')
    streamlit = [sys.executable, "-m", "streamlit", "run", "app.py", "--server.headless=true"]
    command = (
        [*streamlit, "--server.port={port}", f"--secrets.files={secrets}"]
        if plain
        else [*DASHBOARD, "--secrets", str(secrets)]
    )
    with serving(command) as server:
        visitor = visit(f"{server.url}/model")
        visitor.sees("There is a slip at line 1")
        expect(visitor.page.get_by_role("tab")).to_have_count(0)

        secrets.write_text("MODALSPLIT_READ_ONLY = true\n", encoding="utf-8-sig")
        visitor.page.reload()
        visitor.sees("Uploads and model editing are off")
        visitor.goes_to("Scenarios")
        expect(visitor.headline).to_be_visible()

        secrets.unlink()
        visitor.page.get_by_role("slider").first.press("ArrowRight")
        visitor.sees("emptied or removed")
        expect(visitor.headline).to_have_count(0)


def test_studies_that_fail_in_unforeseen_ways_leave_the_home_page_up(visit, tmp_path):
    shutil.copy(BUNDLED / "captive_corridor.toml", tmp_path / "corridor.toml")
    (tmp_path / "a_deep.toml").write_text("name = " + "[" * 5000)
    (tmp_path / "a_link.toml").symlink_to(tmp_path / "nowhere")
    with zipfile.ZipFile(tmp_path / "a_rotten.zip", "w") as archive:
        archive.writestr("study.toml", "format = 1")
        archive.filelist[0].CRC = 0
    with serving([*DASHBOARD, "--studies", str(tmp_path), "--read-only"]) as server:
        viewer = visit(server.url)
        viewer.reads("40,000 trips")
        viewer.chooses("Study", "a_link")
        viewer.sees("a_link.toml cannot be opened")
        viewer.reads("40,000 trips")


def test_an_allow_list_without_a_provider_admits_nobody(visit):
    with serving([*DASHBOARD, "--allow", "city.example"]) as server:
        visitor = visit(server.url)
        visitor.sees("only half set up")
        expect(visitor.headline).to_have_count(0)


def test_behind_nginx_a_scenario_outlives_its_replica(visit, tmp_path):
    nginx = shutil.which("nginx") or shutil.which("/usr/sbin/nginx")
    if nginx is None and not os.environ.get("CI"):
        pytest.skip("No nginx found. On Debian or Ubuntu: sudo apt install nginx")
    with ExitStack() as running:
        secret = {"STREAMLIT_SERVER_COOKIE_SECRET": os.urandom(24).hex()}
        command = [*DASHBOARD, "--host", "127.0.0.1", "--read-only", "--base-path", "modalsplit"]
        replicas = [running.enter_context(serving(command, env=secret)) for _ in range(2)]
        port, site = free_port(), (ROOT / "deploy/nginx.conf").read_text()
        for number, replica in enumerate(replicas, 1):
            site = site.replace(f"replica{number}:8501", f"127.0.0.1:{replica.port}")
        folders = "".join(
            f"{kind}_temp_path {tmp_path}/{kind};"
            for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
        )
        log = f"log_format replica $upstream_addr; access_log {tmp_path}/log replica;"
        site = site.replace("listen 8080", f"listen 127.0.0.1:{port}")
        (tmp_path / "nginx.conf").write_text(
            f"daemon off; master_process off; pid {tmp_path}/pid; events {{}} http "
            f"{{ {folders} {log} {site} }}"
        )
        proxy = running.enter_context(
            serving([nginx, "-e", "stderr", "-c", str(tmp_path / "nginx.conf")], port=port)
        )

        viewer = visit(f"{proxy.url}/modalsplit/{on_lecture()}")
        viewer.sets("City bus frequency", 200)
        viewer.opens("Why")
        viewer.unfolds("The response along a lever")
        expect(viewer.page.locator(".ms-chart .main-svg").first).to_be_visible()
        (serving_her,) = set((tmp_path / "log").read_text().split()) - {"-"}
        next(replica for replica in replicas if serving_her.endswith(f":{replica.port}")).stop()
        viewer.page.wait_for_timeout(3000)
        viewer.sets("City bus fare", 0)  # the dropped connection has moved to the other replica
        viewer.reads("from 27.0% to 34.0%")
        viewer.page.reload()
        viewer.reads("from 27.0% to 34.0%")
