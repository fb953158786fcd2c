"""Set-ups that tests/installing/test_hub.py does not start for real."""

import os
from urllib.parse import parse_qs, urlsplit

import pytest

import scatter_explorer as se
from scatter_explorer.sharing.addresses import link_to
from scatter_explorer.sharing.links import from_query, query_of, to_query

HUB = {"JUPYTERHUB_SERVICE_PREFIX": "/user/ada%40uni/course/", "JUPYTERHUB_BASE_URL": "/"}


@pytest.mark.parametrize(
    ("environment", "link"),
    [
        ({}, "?noise=0"),
        (HUB, "/hub/user-redirect/scatter-explorer?noise=0"),
        (
            {**HUB, "SCRIPT_NAME": "/user/ada%40uni/course/voila/render/week%201.ipynb"},
            "/hub/user-redirect/voila/render/week%201.ipynb?noise=0",
        ),
        (
            {**HUB, "JUPYTERHUB_HOST": "https://hub.example"},
            "https://hub.example/hub/user-redirect/scatter-explorer?noise=0",
        ),
    ],
)
def test_a_link_names_no_user(monkeypatch, environment, link):
    monkeypatch.setattr(os, "environ", environment)
    assert link_to("noise=0") == link


def test_on_binder_the_link_launches_a_new_session(monkeypatch):
    binder = {
        "BINDER_LAUNCH_HOST": "https://binder.example/",
        "BINDER_PERSISTENT_REQUEST": "v2/gh/owner/repository/0123abc",
    }
    monkeypatch.setattr(os, "environ", {**os.environ, **HUB, **binder})
    experiment = se.Experiment(shape="kite", bandlimit="2k+1")
    link = urlsplit(link_to(to_query(experiment)))
    assert link[:3] == ("https", "binder.example", "/v2/gh/owner/repository/0123abc")
    inner = urlsplit(parse_qs(link.query)["urlpath"][0])
    assert inner.path == "voila/render/notebooks/explorer.ipynb"
    assert from_query(inner.query) == from_query(query_of(link.geturl())) == experiment
