"""The manual's reference of the Processing algorithms agrees with the algorithms."""

import re
import runpy

from qgis.core import QgsApplication

from ...support import ROOT


def parameters():
    for algorithm in QgsApplication.processingRegistry().providerById("diffgeo").algorithms():
        for each in algorithm.parameterDefinitions():
            yield f"{algorithm.id()} {each.name()}", each


def test_the_page_is_current():
    generator = runpy.run_path(str(ROOT / "tools/reference/processing.py"))
    assert generator["PAGE"].read_text("utf-8") == generator["page"]("diffgeo_qgis"), (
        f"docs/reference/processing.md is out of date. With the Python of QGIS, run: {generator['COMMAND']}"
    )


def test_every_parameter_has_help():
    helps = {name: each.help().strip() for name, each in parameters()}
    assert "diffgeo:linkloss INPUT" in helps
    assert [name for name, text in helps.items() if not text] == []


def test_the_help_of_a_number_shows_no_typed_unit():
    """A numeric parameter does not take `5W`. Such an example belongs in the input's `text_forms`."""
    typed_unit = re.compile(r"\d(MHz|GHz|dB[mid]?|W|ft|m|masl)\b")
    numbers = ((name, each) for name, each in parameters() if each.type() == "number")
    assert [name for name, each in numbers if typed_unit.search(each.help())] == []
