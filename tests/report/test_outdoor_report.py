import pytest
from matplotlib.figure import Figure

import irkit
from irkit.bridges import fit_wind_law
from irkit.core import DataError
from irkit.report import report_html, steady
from irkit.report.blocks import expanded
from irkit.report.outdoor import plot_wind_adjustment, plot_wind_law
from tests.bridges.specimens import panel
from tests.study.faces import picture, study_of


def test_the_report_shows_both_adjustments_and_the_balance(tmp_path):
    results = irkit.run(study_of(tmp_path, picture(panel(), h_out=13.3)))
    page, zone = report_html(results), results.zones["bridge"]
    assert all(expanded(each) in page for each in zone.details["adjustments"].values())
    assert "Convection" in page
    drawn = plot_wind_adjustment(zone, Figure().subplots()).containers
    assert [bars.lines[0].get_ydata()[0] for bars in drawn[:2]] == [
        zone.psi.value,
        zone.psi_standard.value,
    ]
    with pytest.raises(DataError, match="known wind"):
        plot_wind_adjustment(results.zones["sound"])


def test_a_steady_study_by_the_balance_shows_its_terms_and_its_h(tmp_path):
    temps = picture(panel(), side="inside")
    tables = {"method": "steady", "steady": {"reference": "balance"}, "h": {"value": 7.7}}
    results = irkit.run(study_of(tmp_path, temps, **tables))
    titles = {section.title for section in steady.sections(results)}
    assert {"Heat balance of the surface", "Surface coefficient"} <= titles


def test_the_wind_law_is_drawn_as_far_as_the_standard_wind():
    law = fit_wind_law([0.5, 1.5, 3], [0.22, 0.25, 0.27])
    curve = plot_wind_law(law, Figure().subplots()).lines[0]
    assert curve.get_xydata()[-1] == pytest.approx([4, law.psi_standard.value])
