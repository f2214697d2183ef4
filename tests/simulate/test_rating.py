import pytest

from irkit.core import DataError
from irkit.simulate import (
    Block,
    Bridge,
    Flank,
    Material,
    MaterialLayer,
    MeshRefinement,
    Section,
    Wall,
    materials,
    rate_section,
)
from tests.simulate import references
from tests.simulate.references import CORNER


def test_panel_with_two_posts_matches_the_published_value():
    assert rate_section(references.TWO_POSTS).psi.value == pytest.approx(0.520, rel=0.015)


def test_plain_wall_has_no_psi():
    rating = rate_section(Wall([MaterialLayer(0.2, Material(0.5))]).section())
    assert rating.psi.value == pytest.approx(0, abs=1e-9)
    assert rating.f_Rsi.value == pytest.approx(1 - 0.13 / 0.57)


def test_corner_has_the_shape_factor_of_the_conformal_map():
    rating = rate_section(CORNER, flanks=[Flank(1, x_m=1.2), Flank(1, y_m=1.2)])
    assert rating.psi.value == pytest.approx(references.CORNER_SHAPE_FACTOR, abs=0.004)
    assert abs(rating.psi.value - references.CORNER_SHAPE_FACTOR) < rating.psi.u


def test_junction_without_flanks_gives_no_psi_and_says_why():
    rating = rate_section(CORNER)
    assert rating.psi is None
    assert [each.code for each in rating.warnings] == ["no_flanks"]


def test_bolt_between_held_faces_conducts_as_a_rod():
    bolt = Bridge("bolt", 1, 0.01, materials.STEEL, layers=(0,), y_m=1)
    wall = Wall([MaterialLayer(0.1, Material(0.04))], [bolt])
    held = {"h_in": float("inf"), "h_out": float("inf")}
    exact = (50 - 0.04) * 3.14159265 * 0.005**2 / 0.1
    assert wall.transmittance(bolt, **held) == pytest.approx(exact, rel=1e-3)
    rating = rate_section(wall.section_around(bolt, **held))
    assert rating.chi.value == pytest.approx(exact, rel=1e-3)


def test_coarse_mesh_and_empty_space_are_warned_of():
    rects = (0, 0, 1, 0.1), (0, 0.2, 1, 0.3), (0, 0.1, 0.1, 0.2), (0.9, 0.1, 1, 0.2)
    hollow = Section([Block(rect, Material(1.0)) for rect in rects])
    warnings = rate_section(hollow, grading=MeshRefinement(0.02, 2)).warnings
    assert {each.code for each in warnings} == {"coarse_mesh", "empty_space"}


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: rate_section(references.COLUMN), '"inside" and "outside"'),
        (lambda: rate_section(CORNER, temp_air_out=20), "must differ"),
        (lambda: rate_section(CORNER, flanks=[Flank(1, x_m=0.1)]), "does not run through"),
        (lambda: Flank(1), "exactly one"),
        (
            lambda: Wall([MaterialLayer(0.1, Material(1))], [Bridge("a", 1, 0.1, Material(2))]),
            "crosses",
        ),
    ],
)
def test_bad_input_is_named(attempt, message):
    with pytest.raises(DataError, match=message):
        attempt()
