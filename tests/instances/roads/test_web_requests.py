"""Proxies and passwords from the environment. The proxy is a second loopback server."""

import os

import pytest
from osrm_stand_in import StandIn, town

from routelab.app.window.map.tiles_server import TileServer
from routelab.instances import library
from routelab.instances.errors import InputError
from routelab.instances.io.web import request_options
from routelab.instances.roads.osrm.server import with_server

TOWN = town((7.01, 0.01), (7.03, 0.02))


@pytest.fixture
def server():
    with StandIn() as stand_in:
        yield stand_in


@pytest.fixture(params=["http_proxy", "ALL_PROXY"])
def proxy(request, monkeypatch, tmp_path):
    for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)
    (tmp_path / "netrc").write_text("default login someone password else\n")
    monkeypatch.setenv("NETRC", str(tmp_path / "netrc"))
    monkeypatch.setenv("ROUTELAB_CACHE", str(tmp_path))
    with StandIn() as stand_in:
        monkeypatch.setenv(request.param, stand_in.url)
        yield stand_in


@pytest.mark.parametrize(
    ("host", "login"), [("127.0.0.1", None), ("me:secret@localhost", "Basic bWU6c2VjcmV0")]
)
def test_a_local_osrm_server_is_asked_directly_with_no_login_but_its_own(
    server, proxy, host, login
):
    with_server(TOWN, f"http://{host}:{server.server_port}").travel.streets.paths([(0, 1)])
    assert not proxy.requests and set(server.logins) == {login}


def test_local_tiles_are_fetched_directly_and_a_redirect_gets_no_password(server, proxy):
    server.script = [(302, "", {"Location": "/moved.png"}), (404, "")]
    with pytest.raises(InputError, match="HTTP 404"):
        TileServer(server.url + "/{z}/{x}/{y}.png").fetch((1, 0, 0))
    assert not proxy.requests and server.logins == [None, None]


def test_a_local_mirror_of_the_library_is_asked_directly(server, proxy, monkeypatch):
    monkeypatch.setenv("ROUTELAB_LIBRARY_URL", server.url)
    server.script = [(404, "")]
    with pytest.raises(InputError, match="HTTP 404"):
        library.download(library.catalogue()[0])
    assert not proxy.requests and server.logins == [None]


def test_only_other_computers_are_reached_through_the_proxy(proxy):
    def proxied(host):  # this sends nothing
        return proxy.url in request_options(f"http://{host}:5000/")["proxies"].values()

    own = "LocalHost localhost. osrm.localhost 127.8.0.1 127.1 0.0.0.0 [::1] [::ffff:127.0.0.1]"
    others = "osrm.example localhost.example 127.0.0.1.example 192.0.2.1"
    assert list(filter(proxied, f"{own} {others}".split())) == others.split()
