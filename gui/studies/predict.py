"""The Predict tab."""

from typing import Any, ClassVar

from gui.studies.figure import Tables
from gui.studies.predictor_pictures import PREDICTION
from gui.studies.survey import SurveyTab
from gui.studies.tab import StudyTab
from sim.models.base import Model
from sim.studies.job import Crew
from sim.studies.results import Results
from sim.studies.survey.meanings import MEANINGS
from sim.studies.survey.predict import TABLES, PredictSettings, learnt, predict_study


class PredictTab(StudyTab):
    name, title = "predict", "Predict"
    question = (
        "How many species will this web lose, judged from its rates alone?\n\n"
        "Start applies the published formula, and the predictors of your latest broad survey, if any. "
        "It runs the web as well, to compare."
    )
    settings, pictures, meanings = PredictSettings, PREDICTION, MEANINGS
    tables: ClassVar = {name: name.capitalize() for name in TABLES}
    species_columns = ()
    _survey: Tables | None = None

    def start(self, **values: Any) -> None:
        surveys = self.window().findChild(SurveyTab)
        self._survey = surveys.trained() if surveys else None
        super().start(**values)

    def study(self, model: Model, settings: PredictSettings, team: Crew) -> Results:
        return predict_study(model, settings, team.stop, learnt(self._survey) if self._survey else None)

    def command(self, tables: Tables, source: str) -> str:
        trained = " --survey survey.trophica  # the survey that it used, saved as a project"
        return super().command(tables, source) + trained * (len(tables["prediction"]) > 1)
