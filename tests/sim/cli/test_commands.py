import csv
import io
import re
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import main
import sim


@pytest.fixture
def trophica(capsys):
    def trophica(*arguments):
        status = main.main([str(argument) for argument in arguments])
        out, err = capsys.readouterr()
        return status, out, err

    return trophica


def table(text):
    return pd.read_csv(io.StringIO(text))


def test_describe_prints_species_and_can_print_links(trophica, write):
    path = write(",B,C\nAlga,1,1\nB,0,3\n")
    rows = [",".join(line.split(",")[:3]) for line in trophica("describe", path)[1].splitlines()]
    assert rows == ["species,basal,trophic_level", "Alga,true,1.0", "B,false,2.0", "C,false,2.75"]
    _, out, err = trophica("describe", path, "--table", "links")
    assert out == "prey,predator,weight\nAlga,B,1.0\nAlga,C,1.0\nB,C,3.0\n"
    assert "Rows are prey" in err


def test_run_gives_what_the_api_gives(trophica, niche):
    flags = "--remove s34@5 --scale s1=0.5@6 --mortality s9=0.1@7 --suppress s3=0.2@8 --support s2=0.5@9"
    flags += (
        " --reintroduce s34=1@10 --set e=0.2@11 --set s1.growth=0.7 --engine exact --area 300 --extinct-at 2"
    )
    flags += " --until 20 --every 2 --replicates 3 --seed 4 --workers 2 --table trajectory"
    actions = [sim.Remove("s34", at=5), sim.Scale("s1", 0.5, at=6), sim.Mortality("s9", 0.1, at=7)]
    actions += [sim.Suppress("s3", 0.2, at=8), sim.Support("s2", 0.5, at=9), sim.Reintroduce("s34", 1, at=10)]
    actions += [sim.SetParameter("e", 0.2, at=11)]
    settings = {
        "engine": "exact",
        "area": 300,
        "extinct_at": 2,
        "until": 20,
        "every": 2,
        "replicates": 3,
        "seed": 4,
    }
    expected = sim.simulate(niche.with_parameters({"s1.growth": 0.7}), actions=actions, **settings)
    status, out, _ = trophica("run", "example:niche", *flags.split())
    assert status == 0
    assert_frame_equal(table(out), expected.trajectory, check_exact=True)


@pytest.mark.parametrize(
    "command", ["run example:niche --engine exact --model random --until 5", "generate niche --settle"]
)
def test_the_reported_seed_repeats_the_command(trophica, command):
    _, out, err = trophica(*command.split())
    assert trophica(*command.split(), "--seed", re.search(r"Seed: (\d+)", err)[1])[1] == out


def test_a_generated_file_runs(trophica, tmp_path):
    path = tmp_path / "web.csv"
    assert (
        trophica("generate", "niche", "--survivors", "10-15", "--set", "e=0.2", "--seed", 1, "--out", path)[0]
        == 0
    )
    assert sim.read_model(path).parameters()["e"].value == 0.2
    assert 10 <= len(table(trophica("run", path, "--until", 1)[1])) <= 15


def test_out_saves_every_table(trophica, tmp_path):
    trophica(
        "run", "example:niche", "--until", 2, "--every", 1, "--remove", "s1@1", "--out", tmp_path / "run.xlsx"
    )
    sheets = pd.read_excel(tmp_path / "run.xlsx", sheet_name=None)
    assert {name: len(sheet) for name, sheet in sheets.items() if name != "settings"} == {
        "final": 12,
        "extinctions": 1,
        "trajectory": 36,
        "actions": 1,
    }


def test_awkward_names_work_in_flags_and_are_printed_verbatim(trophica, tmp_path, awkward):
    sim.write_web(awkward, path := tmp_path / "web.csv", "rates")
    for name in awkward.species:
        for flags in (
            ("--remove", name),
            ("--remove", f"{name}@0"),
            ("--scale", f"{name}=0"),
            ("--scale", f"{name}=0@0"),
        ):
            _, out, _ = trophica("run", path, *flags, "--until", 0, "--table", "extinctions")
            assert list(csv.reader(io.StringIO(out)))[1][1] == name


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("describe nowhere.csv", 'There is no file "nowhere.csv"'),
        ("describe example:nich", 'did you mean "niche"'),
        ("describe example:niche --table link", 'did you mean "links"'),
        ("run example:niche --remove s111@3", 'There is no species "s111"; did you mean "s11"?'),
        ("run example:niche --remove s1@soon", 'must be a number, not "soon"'),
        ("run example:niche --remove s1@-1", "must be at least 0"),
        ("run example:niche --mortality s1=-0.1@1", "The added mortality must be at least 0, not -0.1."),
        ("run example:niche --scale s1@1", "NAME=FACTOR@T"),
        ("run example:niche --suppress s1=1.5@1", "at most 1"),
        ("run example:niche --area -5", "Area must be above 0, not -5."),
        ("run example:niche --set e", "NAME=VALUE"),
        ("run example:niche --set e=high", 'Efficiency must be a number, not "high"'),
        ("run example:niche --model mass_balance", 'did you mean "mass-balance"'),
        ("run example:niche --untl 3", "--until"),
        ("run example:niche --out run.xls", ".xlsx"),
        ("run", "SOURCE"),
        ("rn example:niche", "run"),
        ("generate niche --connectance 0.6", "below 0.5"),
        ("generate niche --out web.xlsx", ".csv"),
    ],
)
def test_bad_input_gets_status_2_and_one_line(trophica, command, cause):
    status, out, err = trophica(*command.split())
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert cause in err


def test_out_never_overwrites_the_source(trophica, write):
    path = write(content := ",B\nA,1\n")
    assert trophica("describe", path, "--out", path)[0] == 2
    assert path.read_text() == content


def test_describing_loads_neither_qt_nor_numba():
    script = "import main, sys; main.main(['describe', 'example:niche']);"
    script += "print({'PySide6', 'numba'} & set(sys.modules))"
    out = subprocess.check_output([sys.executable, "-c", script], cwd=Path(main.__file__).parent, text=True)
    assert out.endswith("set()\n")


def test_a_folder_of_tables_never_overwrites_the_source(trophica, write):
    path = write(content := ",B\nA,1\n", "links.csv")
    assert trophica("describe", path, "--out", path.parent)[0] == 2
    assert path.read_text() == content


def test_a_project_repeats_its_run_and_flags_override_its_settings(trophica, tmp_path):
    path, flags = (
        tmp_path / "work.trophica",
        ["--engine", "exact", "--until", 30, "--remove", "s1@5", "--seed", 3],
    )
    first = trophica("run", "example:niche", *flags, "--out", path)[1]
    assert trophica("run", path)[1] == first
    assert_frame_equal(sim.read_project(path).results["run"]["final"], table(first))
    assert table(trophica("run", path, "--until", 4)[1]).abundance[0] > 0


@pytest.mark.parametrize(
    "flags", ["w.graphml", "w.csv", "w.csv --format links", "w.csv --format rates", "w.trophica"]
)
def test_convert_writes_the_same_web(trophica, tmp_path, flags):
    name, *rest = flags.split()
    assert trophica("convert", "example:niche", "--out", tmp_path / name, *rest)[0] == 0
    original, copy = (
        trophica("describe", one, "--table", "links")[1] for one in ("example:niche", tmp_path / name)
    )
    assert sorted(copy.splitlines()) == sorted(original.splitlines())


def test_a_project_made_from_a_project_keeps_its_actions_and_results(trophica, tmp_path):
    first, second = tmp_path / "first.trophica", tmp_path / "second.trophica"
    trophica("run", "example:niche", "--remove", "s1@5", "--until", 9, "--out", first)
    trophica("describe", first, "--out", second)
    project = sim.read_project(second)
    assert (project.actions, list(project.results)) == ((sim.Remove("s1", at=5),), ["run", "describe"])


def test_a_rates_table_that_cannot_hold_the_diets_says_so(trophica, write, tmp_path):
    source = write(",B,C\nAlga,1,1\nB,0,3\n")
    assert (
        "will differ" in trophica("convert", source, "--format", "rates", "--out", tmp_path / "rates.csv")[2]
    )
