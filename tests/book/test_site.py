import json
import re
from urllib.parse import unquote, urlsplit

import nbformat
import pytest
from axe_playwright_python.sync_playwright import Axe
from bs4 import BeautifulSoup
from matplotlib.image import imread
from playwright.sync_api import expect

from trialwise import cli, regret
from trialwise._book.contents import notebook_pages, pages
from trialwise._book.notebooks import INLINE_VALUE
from trialwise._book.outputs import execute
from trialwise._files import ROOT

pytestmark = pytest.mark.slow
CHAPTER_1 = "book/near-optimality/01-imprecise-trial.html"


def url(page, suffix=".html"):
    return page.relative_to(ROOT).with_suffix(suffix).as_posix()


def shown(explorer):
    return [explorer.locator(part).inner_html() for part in (".tw-picture", ".tw-sentence")]


def key_that_moves(control):
    if control.get_attribute("type") == "checkbox":
        return "Space"
    return "End" if control.input_value() == "0" else "Home"


@pytest.mark.parametrize("width", [1366, 375])
@pytest.mark.parametrize("page", pages(), ids=lambda page: page.stem)
def test_pages_are_whole_quiet_and_fit_the_screen(tab, address, page, width):
    tab.set_viewport_size({"width": width, "height": 800})
    tab.goto(f"{address}/{url(page)}", wait_until="networkidle")
    expect(tab.locator("article .math:not(:has(mjx-container)), mjx-merror")).to_have_count(0)
    assert tab.evaluate("document.documentElement.scrollWidth") <= width
    assert not re.search(r"\{(eval|cite)|:::|Traceback", tab.locator("article").inner_text())
    for image in tab.locator("article img").all():
        assert len(image.get_attribute("alt").split()) > 5
        stretch = image.evaluate("i => i.width / i.height * i.naturalHeight / i.naturalWidth")
        assert not image.is_visible() or stretch == pytest.approx(1, abs=0.02)
    assert tab.locator("article img").count() == tab.locator("article figcaption").count()

    for explorer in tab.locator(".tw-explorer").all():
        expect(explorer).to_have_attribute("data-ready", "true")
        for control in explorer.locator("input, select").all():
            before = shown(explorer)
            control.press(key_that_moves(control))
            assert shown(explorer) != before, control.get_attribute("aria-label")
            if control.get_attribute("type") == "checkbox":
                control.press("Space")  # One box can leave the next with nothing to rule out.
    assert tab.problems == []


def test_the_front_door_opens_on_an_explorer(tab, address):
    tab.goto(address + "/")
    expect(tab.locator(".tw-explorer")).to_be_in_viewport(ratio=1)


def test_sliders_show_the_librarys_numbers(tab, address):
    tab.goto(f"{address}/{CHAPTER_1}")
    loss = tab.get_by_role("group", name="Expected loss under the two rules")
    loss.get_by_label("Patients per arm").press("ArrowRight")
    loss.get_by_label("True benefit (percentage points)").press("ArrowLeft")
    expected = regret.expected_loss((200, 200), (0.25, 0.16), regret.SignificanceTest())
    expect(loss).to_contain_text(f"expected loss is {100 * expected.regret:.2f} percentage")
    expect(loss.get_by_label("Patients per arm")).to_have_attribute("aria-valuetext", "200")

    size = tab.get_by_role("group", name="How many patients?")
    size.get_by_label("Target").press("ArrowLeft")
    size.get_by_label("Plausible mortality").select_option(label="From 10% to 30%")
    n = regret.sample_size(0.0075, regret.EmpiricalSuccess(), risk_range=(0.1, 0.3)).n[0]
    expect(size).to_contain_text(f"empirical success needs {n} patients")


@pytest.mark.parametrize("page", notebook_pages(), ids=lambda page: page.stem)
def test_each_download_reads_cleanly_and_runs(site, page, tmp_path):
    download = f"_sources/{url(page, '.ipynb')}"
    assert download in (site / url(page)).read_text("utf-8")
    notebook = nbformat.read(site / download, as_version=4)
    nbformat.validate(notebook)
    prose = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    assert not re.search(r"\{[\w:-]+\}`|:::|\.md\)", prose)
    # Jupyter evaluates the prose after all of the code, and must still get the site's values.
    expressions = INLINE_VALUE.findall(page.read_text("utf-8"))
    listing = ", ".join(f"str({expression})" for expression in expressions)
    notebook.cells.append(nbformat.v4.new_code_cell(f"import json; print(json.dumps([{listing}]))"))
    execute(notebook, tmp_path)
    assert all(cell.execution_count for cell in notebook.cells if cell.cell_type == "code")
    soup = BeautifulSoup((site / url(page)).read_text("utf-8"), "html.parser")
    shown = [tag.get_text().replace("’", "'") for tag in soup.select(".inline-value")]
    # A busy machine also shows progress bars, on the other stream.
    (printed,) = (out.text for out in notebook.cells[-1].outputs if out.get("name") == "stdout")
    assert json.loads(printed) == shown


def test_downloads_quote_each_number_in_its_place(site):
    text = (site / "_sources" / CHAPTER_1).with_suffix(".ipynb").read_text("utf-8")
    assert "the drugs prevent 5.8 deaths" in text
    assert "95% interval −17.3" in text


def test_an_unchanged_site_is_not_built_again(site, capsys):
    assert cli.main(["book", "--no-serve", "--out", str(site)]) == 0
    assert "up to date" in capsys.readouterr().out


@pytest.mark.parametrize("scheme", ["light", "dark"])
@pytest.mark.parametrize("page", pages(), ids=lambda page: page.stem)
def test_no_serious_barrier_to_access(tab, address, page, scheme):
    tab.emulate_media(color_scheme=scheme, reduced_motion="reduce")
    tab.set_viewport_size({"width": 1366 if scheme == "light" else 375, "height": 800})
    tab.goto(f"{address}/{url(page)}", wait_until="networkidle")
    tab.evaluate("document.querySelectorAll('article details').forEach(box => box.open = true)")
    found = Axe().run(tab, context="article.bd-article").response["violations"]
    serious = [
        (v["id"], v["nodes"][0]["html"][:200])
        for v in found
        if v["impact"] in ("serious", "critical")
    ]
    assert serious == []


def test_figures_bring_their_own_white_ground_for_dark_mode(site):
    figures = list((site / "_images").glob("*.png"))
    assert figures
    assert all((imread(figure)[0, 0] == 1).all() for figure in figures)


def test_no_link_is_broken(site):
    documents = {
        path.resolve(): BeautifulSoup(path.read_text("utf-8"), "html.parser")
        for path in site.glob("book/**/*.html")
    }
    anchors = {
        path: {tag["id"] for tag in soup.find_all(id=True)} for path, soup in documents.items()
    }
    for path, soup in documents.items():
        for tag in soup.select("[href], [src]"):
            link = urlsplit(tag.get("href") or tag.get("src") or "")
            if not link.scheme:
                target = (path.parent / unquote(link.path)).resolve() if link.path else path
                assert target.exists(), (path.name, link.path)
                assert not link.fragment or unquote(link.fragment) in anchors[target], (
                    path.name,
                    link.fragment,
                )
