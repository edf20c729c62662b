from datetime import datetime

import shopsim
from tests.helpers import job, scenario, shop


def test_the_page_opens_on_the_late_orders_and_keeps_text_as_text(open_report, tmp_path):
    name = "<img src=x onerror=alert(1)>"
    book = shop("A", job(name, {"A": 5}, due=2), job("Fine", {"A": 1}, due=50))
    book |= {"start": datetime(2027, 3, 22, 6), "time_unit": "hours"}
    shopsim.plan(scenario(book), evaluations=100, out=tmp_path)
    page = open_report(tmp_path)
    first = page.locator("table").first.inner_text()
    assert name in first
    assert "22 Mar 11:00" in first
    assert "Fine" not in first
    assert not page.locator("img").count()
