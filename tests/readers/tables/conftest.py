import warnings

import pytest

import shopsim


@pytest.fixture
def read(tmp_path):
    """The jobs of some tables, and all that was warned of."""

    def read(*tables, **options):
        for number, text in enumerate(tables):
            (tmp_path / f"{number}.csv").write_text(text, "utf-8")
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            jobs = shopsim.load(tmp_path, **options).document["jobs"]
        return jobs, " ".join(str(each.message) for each in caught)

    return read
