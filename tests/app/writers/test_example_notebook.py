import json
import tempfile

import pandas as pd
import pytest

from support.paths import ROOT


def test_the_notebook_runs_and_stores_no_outputs(tmp_path, monkeypatch):
    monkeypatch.chdir(ROOT / "examples")
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    cells = json.loads((ROOT / "examples" / "portfolio.ipynb").read_text())["cells"]
    names = {}
    for cell in (cell for cell in cells if cell["cell_type"] == "code"):
        assert (cell["outputs"], cell["execution_count"]) == ([], None)
        exec("".join(cell["source"]), names)

    assert "HARBOR-28" in names["holdings"]._repr_html_()
    assert {row.period for row in names["monthly"]} == {"2020-04", "2020-05", "2020-06"}
    saved = pd.read_parquet(names["folder"] / "holdings.parquet")
    assert saved["weight"].sum() == pytest.approx(1)
    assert saved.attrs["position"] == names["holdings"].position
