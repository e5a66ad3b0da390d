"""Markup stays text, typed or in the address."""

from urllib.parse import quote

import pytest

from tests.viewer.driving import arrive, error_beside, open_form, settle

expect = pytest.importorskip("playwright.sync_api").expect

# No spaces, commas or colons, so that errors quote it whole.
MARKUP = '"><u>x</u>'


def test_markup_typed_into_any_field_stays_text(page):
    open_form(page)
    page.get_by_text("Locks and other settings").click()
    fields = page.locator(".spec :is(input, textarea)[name]:not([type=checkbox])")
    untried = set(fields.evaluate_all("all => all.map(field => field.name)"))
    assert len(untried) > 25
    for apart in (False, True):
        page.set_checked("[name=apart]", apart)
        shown = fields.evaluate_all(
            "all => all.filter(field => field.checkVisibility()).map(field => field.name)"
        )
        for name in sorted(untried.intersection(shown)):
            untried.remove(name)
            field = page.locator(f'[name="{name}"]')
            good = field.input_value()
            field.fill('{"<u>x</u>": 1}' if name == "extra" else MARKUP)
            page.evaluate("document.querySelector('.spec').requestSubmit()")  # sooner than the estimate
            expect(error_beside(page, name)).to_contain_text("<u" if name != "board" else "'\">'")
            assert page.locator("u").count() == 0
            field.fill(good)
    assert not untried
    settle(page)


def test_markup_in_the_address_stays_text(page, turn_id):
    markup = quote(MARKUP, safe="")
    page.goto(f"/#/solves/{turn_id}?line={markup}")
    expect(page.locator(".message")).to_contain_text(MARKUP)
    choices = "&".join(f"{name}={markup}" for name in ("view", "cell", "tab", "player", "only", "full"))
    page.goto(f"/#/solves/{turn_id}?line=x&{choices}")
    arrive(page, "x")
    assert page.locator("u").count() == 0
    assert all(
        link.startswith("#/solves/")
        for link in page.eval_on_selector_all(".path a", "all => all.map(a => a.hash)")
    )
    for address in (f"/solves/{markup}", f"/?from={markup}", "/solves/../workers", "/solves/%E0%A4%A"):
        page.goto("/#/solves")
        page.wait_for_selector(".recent")
        page.goto(f"/#{address}")
        expect(page.locator(".message h2")).to_have_text("There is no such page")


def test_the_browser_refuses_to_parse_strings_as_markup(browser, service):
    page = browser.new_page()
    page.goto(f"{service.url}/#/nowhere")
    with pytest.raises(Exception, match="TrustedHTML"):
        page.evaluate("document.body.innerHTML = '<u>x</u>'")
    page.close()
