from diffgeo.inputs.tables.column_overrides import parse_chosen, split_chosen
from qgis_plugin.option_labels import for_qgis


def test_advice_on_several_columns_can_be_pasted_into_the_box():
    said = for_qgis('--column tx_height_m="Mast A" --column rx_height_m="Mast B"')
    pasted = said.removeprefix("'Columns': ")
    assert parse_chosen(split_chosen(pasted)) == {"tx_height_m": "Mast A", "rx_height_m": "Mast B"}
