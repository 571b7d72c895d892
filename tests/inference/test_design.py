import json

import numpy as np
import pandas as pd
import pytest
from scipy.interpolate import CubicSpline

from fishcount.inference.design import Design
from fishcount.inference.summaries import Cell
from fishcount.report.effects import effects_figure

RNG = np.random.default_rng(1)
ROWS = pd.DataFrame(
    {
        "covariates:Depth": RNG.gamma(3, 20, 300),
        "covariates:Boat": RNG.choice(["Tern", "Skua"], 300, p=[0.8, 0.2]),
        "covariates:Zone": RNG.integers(1, 13, 300).astype(str),
        "covariates:Flow": RNG.normal(50, 4, 300),
    }
)
DESIGN = Design.learn(ROWS, "covariates", {"Depth": "curve"})


def test_columns_are_centred_and_only_curves_and_large_factors_are_pooled():
    assert DESIGN.matrix(ROWS).mean(axis=0) == pytest.approx(0, abs=1e-10)
    assert DESIGN.pools == ["Depth", "Zone"]
    assert DESIGN.pool.tolist() == [0] + [1] * 8 + [0] + [2] * 11 + [0]
    assert Design.learn(ROWS, "covariates", {}, only=[]).matrix(ROWS).shape == (300, 0)


def test_effects_are_per_sd_or_by_level():
    depth, boat, _, flow = (ROWS[name] for name in ROWS)
    y = 0.01 * depth + 0.7 * (boat == "Skua") - 0.1 * flow
    fitted = np.linalg.lstsq(DESIGN.matrix(ROWS), y - y.mean())[0]
    found = {cell.group: v for cell, v in DESIGN.effects(fitted, "covariate_effect").items()}
    assert found["Flow"] == pytest.approx(-0.1 * flow.std())
    assert found["Boat=Skua"] - found["Boat=Tern"] == pytest.approx(0.7)
    assert found["Depth=100"] == pytest.approx(0.01 * (100 - depth.mean()))
    assert Cell("x", "Zone=12", 2020) in DESIGN.effects(fitted, "x", 2020)


def test_a_curves_penalty_is_its_integrated_squared_second_derivative():
    curve = DESIGN.terms[0]
    grid = np.linspace(curve.knots[0], curve.knots[-1], 20001)
    second = CubicSpline(curve.knots, curve.bends, bc_type="natural")(grid, 2)
    penalty = second.T @ second
    assert penalty / penalty[0, 0] == pytest.approx(np.eye(8), abs=2e-3)
    assert curve.basis(ROWS["covariates:Depth"])[:, 1:].var(axis=0).sum() == pytest.approx(1)
    assert np.diff(curve.basis(np.array([500, 600, 700])), 2, axis=0) == pytest.approx(0, abs=1e-9)


def test_a_new_level_adds_a_column_and_changes_no_other():
    later = ROWS.head(5).assign(**{"covariates:Boat": "Auk", "covariates:Depth": 900.0})
    wider = Design.restore(json.loads(json.dumps(DESIGN.stored()))).extended(later)
    matrix = pd.DataFrame(wider.matrix(ROWS), columns=wider.columns)
    assert matrix[DESIGN.columns].to_numpy() == pytest.approx(DESIGN.matrix(ROWS))
    assert matrix["Boat=Auk"].to_numpy() == pytest.approx(0)
    assert DESIGN.beyond(later).all().tolist() == [True, True, False, False]
    assert not wider.beyond(later).any(axis=None)


def test_levels_never_seen_are_drawn_like_those_that_were():
    zones = Design.learn(ROWS, "covariates", {}, only=["Zone"])
    rows = pd.DataFrame({"covariates:Zone": ["1", "2", "new", "newer", "new"]})
    rng = np.random.default_rng(2)
    drawn = zones.predict(rows, rng.normal(0, 0.5, (40000, 11)), np.full((40000, 1), 0.5), rng)
    assert np.diff(drawn[:, :4]).std(axis=0) == pytest.approx(0.5 * np.sqrt(2), rel=0.02)
    assert drawn[:, 2] == pytest.approx(drawn[:, 4])


def test_the_figure_has_a_panel_for_each_covariate_in_its_own_units():
    draws = np.random.default_rng(3).normal(0, 0.1, (2, 50, len(DESIGN.columns)))
    figure = effects_figure(DESIGN.profiles(DESIGN.profile_draws(draws)), "Times the average")
    assert len(figure.panels) == 4
    flows = figure.panels[3].figure.axes[0].lines[0].get_xdata()
    assert (flows[0], flows[-1]) == tuple(ROWS["covariates:Flow"].agg(["min", "max"]))
