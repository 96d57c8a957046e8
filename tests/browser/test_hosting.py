import os
import shutil
import sys
from contextlib import ExitStack

import pytest
from playwright.sync_api import expect

from benchmarks.rig import DASHBOARD, ROOT, free_port, serving
from core.files.links import link_to
from core.hosting import BUNDLED
from core.study.schema import Scenario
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

        smuggled = link_to(study(name="Not published"), Scenario(), {}, BUNDLED).text()
        other = visit(f"{server.url}/?s={smuggled}")
        other.sees("published studies only")
        other.reads("40,000 trips")


def test_sign_in_covers_every_page_of_a_cold_server_and_keeps_the_link(visit, tmp_path):
    port, secrets = free_port(), tmp_path / "secrets.toml"
    with ExitStack() as running:
        provider = running.enter_context(
            serving([sys.executable, "-m", "oidc_provider_mock", "--port", "{port}"])
        )
        secrets.write_text(
            f'[auth]\nredirect_uri = "http://localhost:{port}/oauth2callback"\n'
            f'cookie_secret = "{os.urandom(24).hex()}"\nclient_id = "test"\nclient_secret = "test"\n'
            f'server_metadata_url = "{provider.url}/.well-known/openid-configuration"\n'
        )
        server = running.enter_context(
            serving([*DASHBOARD, "--secrets", str(secrets), "--allow", "city.example"], port=port)
        )
        stranger = visit(f"{server.url}/compare")
        for path in reversed(PAGES):
            stranger.sees("Sign in")
            expect(stranger.page.locator(".ms-headline, .ms-levers")).to_have_count(0)
            stranger.page.goto(f"{server.url}/{path}")

        def sign_in(visitor, address):
            visitor.click("Sign in", settle=False)
            visitor.page.locator('input[name="sub"]').first.fill(address)
            visitor.page.get_by_role("button", name="Authorize").click()

        sign_in(stranger, "someone@elsewhere.example")
        stranger.sees("is not allowed here")
        expect(stranger.page.locator(".ms-headline, .ms-levers")).to_have_count(0)

        councillor = visit(
            f"{server.url}/present?s={(ROOT / 'tests/saved/link_1.txt').read_text().strip()}"
        )
        sign_in(councillor, "councillor@city.example")
        councillor.reads("from 9.9% to 10.4%")
        expect(councillor.page.locator(".ms-big")).to_be_visible()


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

        viewer = visit(f"{proxy.url}/modalsplit/")
        viewer.sets("City bus waiting", 5)
        viewer.opens("Response curve")
        expect(viewer.page.locator(".ms-chart .main-svg").first).to_be_visible()
        (serving_her,) = set((tmp_path / "log").read_text().split()) - {"-"}
        next(replica for replica in replicas if serving_her.endswith(f":{replica.port}")).stop()
        viewer.page.wait_for_timeout(3000)
        viewer.sets("City bus fare", 0)  # the dropped connection has moved to the other replica
        viewer.reads("from 27.0% to 34.0%")
        viewer.page.reload()
        viewer.reads("from 27.0% to 34.0%")
