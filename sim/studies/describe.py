"""The `describe` study: a web's species, links and size."""

import numpy as np

from sim.models.base import Model
from sim.studies.results import Columns, Results, pairs, provenance
from sim.web.foodweb import Web


def summary(web: Web) -> dict[str, float]:
    return {
        "species": len(web),
        "links": web.link_count,
        "connectance": web.link_count / len(web) ** 2,
        "basal": int(web.basal.sum()),
        "max_trophic_level": float(web.trophic_level.max()),
    }


def describe(subject: Web | Model) -> Results:
    """The tables `species`, `links` and `summary`. For a model, `species` has its rates too."""
    web = subject.web if isinstance(subject, Model) else subject
    names = np.array(web.species, dtype=object)

    def species() -> Columns:
        columns = {"species": names, "basal": web.basal, "trophic_level": web.trophic_level}
        if isinstance(subject, Model):
            columns |= {"growth": subject.own_rate(), "density": subject.start}
        return columns

    def links() -> Columns:
        prey, predator = np.nonzero(web.matrix)
        return {"prey": names[prey], "predator": names[predator], "weight": web.matrix[prey, predator]}

    tables = {"species": species, "links": links, "summary": lambda: pairs("measure", summary(web).items())}
    return Results(tables, provenance("describe", subject), subject.warnings)
