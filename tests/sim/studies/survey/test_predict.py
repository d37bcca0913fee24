import io

import numpy as np
import pandas as pd
import pytest

import main
import sim
from sim.models.editing import empty_model
from sim.studies.survey import study

FIRST = dict(zip("BDLRU", (359.69, 60.42, 1595.20, 1309.81, 97.51), strict=True))
SECOND = dict(zip("BDLRU", (226.61, 117.49, 2201.20, 1497.13, 108.40), strict=True))


def test_the_published_examples_are_reproduced():
    first = sim.predict(FIRST)
    assert first.prediction.predicted[0] == pytest.approx(0.7617, abs=1e-4)
    assert sim.predict(SECOND).prediction.predicted[0] == pytest.approx(2.402, abs=1e-3)
    parts = first.contributions
    assert list(parts["sum"]) == list("DBRUL") and not first.warnings
    assert list(parts.root) == pytest.approx([47.30, 366.54, 1312.13, 95.93, 1596.68], abs=0.15)
    assert list(parts.contribution) == pytest.approx([0.57, 0.15, 0.02, 0.008, 0.007], rel=0.05)


def test_twice_the_species_with_twice_the_sums_lose_twice_as_many():
    doubled = sim.predict({name: 2 * value for name, value in SECOND.items()}, species=100)
    assert doubled.prediction.predicted[0] == pytest.approx(2 * 2.402, abs=2e-3)


def test_a_web_is_predicted_as_it_was_when_scored_and_beside_its_simulation(broad):
    for row in broad.held_out[:4].itertuples():
        found = sim.predict(sim.surveyed_web(broad, row.web), survey=broad, until=100)
        table = found.prediction.set_index("predictor")
        assert list(table.predicted) == pytest.approx(
            [row.published_formula, row.cluster_mean, row.neural_network, row.structure]
        )
        assert set(table.simulated) == {row.extinctions} and table.in_range.all()
        added = found.contributions.groupby("predictor").along_path.sum()
        assert list(added) == pytest.approx(list(table.predicted[added.index]), abs=1e-3)


def test_the_order_of_the_species_hardly_matters(broad):
    model = sim.surveyed_web(broad, 5)
    upside_down = sim.lotka_volterra(
        model.species, model.growth[::-1], model.interactions[::-1, ::-1], model.start[::-1]
    )
    one, other = (
        sim.predict(web, survey=broad, until=0).prediction.predicted for web in (model, upside_down)
    )
    assert list(other[:3]) == pytest.approx(list(one[:3]))
    assert other[3] == pytest.approx(one[3], abs=1)


@pytest.mark.parametrize("name", ["folder", "survey.trophica"])
def test_a_saved_survey_predicts_the_same(broad, name, tmp_path, capsys, monkeypatch):
    model = sim.surveyed_web(broad, 2000)
    if name == "folder":
        broad.save(tmp_path / name)
    else:
        monkeypatch.setattr(study, "MOST_IN_A_PROJECT", 10)
        sim.Project(model, results={"survey": study.for_a_project(broad)}).save(tmp_path / name)
        kept = sim.read_project(tmp_path / name).results["survey"]
        assert len(kept["webs"]) == 10 and "first 10 of the 3,000" in kept["settings"].value.iloc[-1]
        assert (sim.surveyed_web(kept, 2000).growth == model.growth).all()
    sim.write_web(model, tmp_path / "web.csv", "rates")
    assert main.main(["predict", str(tmp_path / "web.csv"), "--survey", str(tmp_path / name)]) == 0
    printed = pd.read_csv(io.StringIO(capsys.readouterr().out))
    assert list(printed.predicted) == pytest.approx(
        list(sim.predict(model, survey=broad).prediction.predicted)
    )


def test_a_web_unlike_the_training_webs_is_warned_of(broad, niche):
    found = sim.predict(niche, survey=broad)
    assert not found.prediction.in_range.any() and found.prediction.rmse.isna().all()
    assert "outside its training range" in found.finding
    assert "published formula's training range" in " ".join(found.warnings)
    # Each of its sums is one that some training web had, but none had all five so small.
    slow = sim.predict(sim.generate("cascade", efficiency=1, seed=1)).ranges
    assert list(slow.measure[~slow.in_range]) == ["B+D+R+U+L"]


def test_a_web_that_runs_away_or_has_loops_is_still_predicted(broad):
    loop = [[0, -1, 1, 0], [1, 0, -1, 0], [-1, 1, 0, 0], [0, 0, 0, 0]]
    found = sim.predict(sim.lotka_volterra("abcd", [0, 0, 0, 1], loop, [1, 1, 1, 1]), survey=broad)
    assert found.prediction.simulated.isna().all() and np.isfinite(found.prediction.predicted).all()
    assert "no simulated count" in " ".join(found.warnings) and "feeding loops" in " ".join(found.warnings)


def test_a_web_with_ordinary_sums_but_a_high_start_is_out_of_range(broad):
    model = sim.surveyed_web(broad, 5)
    assert sim.predict(model, until=0).prediction.in_range.all()
    assert not sim.predict(model.with_parameters({"s1.density": 50}), until=0).prediction.in_range.any()


def test_an_empty_web_is_refused():
    with pytest.raises(sim.InputError, match="no species"):
        sim.predict(empty_model())


def test_a_survey_without_predictors_is_refused():
    with pytest.raises(sim.InputError, match="holds no trained predictors"):
        sim.predict(FIRST, survey=sim.survey(webs=5, seed=1))
