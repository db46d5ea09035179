"""The manual as a site: whole, strict, searchable, and legible on a phone."""

import argparse
import inspect
import re
import shutil
import subprocess
import sys
from html import unescape

import pytest
from selenium.webdriver.support.expected_conditions import presence_of_element_located
from selenium.webdriver.support.wait import WebDriverWait

import mulrf_plugin
from browsing import start_browser
from cases import ROOT
from mulrf_plugin._cli import arguments
from mulrf_plugin._cli.astral_pro import arguments as astral_pro_arguments

pytest.importorskip("myst_parser", reason="the site is built on Linux, with the `docs` group")


def build(source, site):
    command = [sys.executable, "-m", "sphinx", "--quiet", "--fail-on-warning", source, site]
    return subprocess.run(command, capture_output=True, text=True)


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    done = build(ROOT / "docs", folder)
    assert done.returncode == 0, done.stderr
    return folder


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    with start_browser(tmp_path_factory.mktemp("downloads")) as browser:
        yield browser


def test_each_kind_of_broken_link_fails_the_build(tmp_path):
    docs = shutil.copytree(ROOT / "docs", tmp_path / "docs")
    shutil.copy(ROOT / "CHANGELOG.md", tmp_path)
    broken = ["nowhere.md", "inputs.md#no-such-heading", "api.md#mulrf_plugin.NoSuchClass"]
    with (docs / "glossary.md").open("a", encoding="utf-8") as page:
        page.writelines(f"\n[link]({target})\n" for target in broken)
    done = build(docs, tmp_path / "site")
    assert done.returncode != 0
    assert all(name in done.stderr for name in ("nowhere", "no-such-heading", "NoSuchClass"))


def test_every_public_name_has_an_anchor(site):
    members = [f"Result.{name}" for name in vars(mulrf_plugin.Result) if name[0] != "_"]
    anchors = re.findall(r'id="mulrf_plugin\.([\w.]+)"', (site / "api.html").read_text("utf-8"))
    assert sorted(anchors) == sorted([*mulrf_plugin.__all__, *members])


@pytest.mark.parametrize("name", mulrf_plugin.__all__)
def test_a_docstring_names_every_field_or_option(name):
    public = getattr(mulrf_plugin, name)
    described = set(re.findall(r"^ {4}(\w+): ", inspect.getdoc(public), re.M)) - {"InputError"}
    if hasattr(public, "_fields"):
        assert described == {*public._fields, *public.__annotations__}
    elif "Args:" in public.__doc__:
        assert described == set(inspect.signature(public).parameters)
    else:
        assert public.__doc__.strip()


def flags_of(parser):
    for action in parser._actions:
        if not isinstance(action, argparse._HelpAction):
            yield from action.option_strings
        if isinstance(action, argparse._SubParsersAction):
            yield from (flag for command in action.choices.values() for flag in flags_of(command))


def test_every_flag_is_in_the_reference(site):
    text = unescape(re.sub("<[^>]*>", "", (site / "commands.html").read_text("utf-8")))
    flags = {*flags_of(arguments.build_parser()), *flags_of(astral_pro_arguments.build_parser())}
    assert len(flags) > 80 and flags <= set(re.findall(r"-[-\w]+", text))


def test_search_finds_a_page_and_a_class(site, browser):
    for word, page in (("treePL", "dating.html"), ("GenomeDuplication", "api.html")):
        browser.get(f"{(site / 'search.html').as_uri()}?q={word}")
        link = ("css selector", f"#search-results a[href^='{page}']")
        assert WebDriverWait(browser, 30).until(presence_of_element_located(link)).text


def test_no_page_is_wider_than_a_phone(site, browser):
    phone = {"width": 360, "height": 740, "deviceScaleFactor": 1, "mobile": True}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", phone)
    widths = {}
    for page in site.glob("*.html"):
        browser.get(page.as_uri())
        widths[page.name] = browser.execute_script("return document.documentElement.scrollWidth")
    assert len(widths) > 20 and {name for name, width in widths.items() if width > 360} == set()
