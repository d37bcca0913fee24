import pytest

import sim


@pytest.fixture(scope="session")
def broad():
    return sim.survey("broad", webs=3000, sizes=[35, 100], until=100, seed=1)
