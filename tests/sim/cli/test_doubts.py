"""Where a study's answer could mislead, it says so."""

import pytest

import main
import sim

ZERO = "species,growth,density,A,B,C\nA,1,1,-1,-0.5,0\nB,-0.1,1,0.3,-0.1,-0.5\nC,-0.1,0,0,0.3,-0.1\n"
PROTECTED = " ".join(f"--protect {name}" for name in ("s9", "s27", "s2", "s7", "s42"))


@pytest.mark.parametrize(
    ("command", "status", "said"),
    [
        (f"rescue example:rescue --lose s21 {PROTECTED}", 0, "at the cost of s47"),
        ("knockouts example:food-chain", 0, "still declining at t = 1000 after knocking out x and y"),
        ("knockouts example:niche --set s28.growth=-0.01 --until 100", 0, "s28 would still be declining"),
        ("knockouts example:rescue --area 5", 0, "--area has no effect on knockouts"),
        ("knockouts example:rescue --engine sde", 2, 'its engine is ode or steps, not "sde"'),
        ("knockouts acted.trophica", 0, "without its run's settings and actions"),
        ("cascades example:food-chain --realisations 1 --until 5", 0, "in 1 realisation."),
        ("calibrate example:niche --values 0.1 --model bioenergetic", 2, "is for the competition model"),
        ("calibrate example:niche --values 0.1 --set d=1", 0, "--set has no effect"),
        ("robustness zero.csv --topological", 0, "Absent from the start, at a density of 0: C"),
        ("compare example:rocky-shore --remove 5 --set 5.density=0", 2, "5 is absent from the start"),
        ("compare example:rocky-shore --remove 5 --draw q --set q=0.5", 0, "q = 0.5 is not used"),
        ("run example:niche --engine sde --intensity 0.04 --until 1", 0, "larger than the density of s5;"),
        ("sensitivity example:food-chain --threshold 5", 0, "z is at or below the threshold"),
    ],
)
def test_a_command_says_what_could_mislead(
    command, status, said, chain, write, tmp_path, monkeypatch, capsys
):
    monkeypatch.chdir(tmp_path)
    write(ZERO, "zero.csv")
    sim.Project(chain, actions=(sim.Remove("Fox"),)).save("acted.trophica")
    assert main.main(command.split()) == status
    assert said in capsys.readouterr().err


def test_knockouts_that_are_still_declining_can_lose_more_later(niche):
    chain = sim.read_model("example:food-chain")
    short, long = (sim.knockouts(chain, until=until) for until in (1000, 100_000))
    assert short.warnings and long.knockouts.secondary.sum() == short.knockouts.secondary.sum() + 2
    assert sim.knockouts(niche, until=20_000).warnings == ()


def test_an_absent_species_is_no_survivor_and_no_loss(write):
    curve = sim.robustness(sim.read_model(write(ZERO)), topological=True, order="lowest-level").curve
    assert curve[["survivors", "secondary"]].values.tolist() == [[2, 0], [0, 1]]


def test_the_interval_of_r50_is_a_share():
    summary = sim.robustness(sim.read_model("example:rescue"), order="random", replicates=3, seed=4).summary
    assert summary.r50_low[0] == 0 < summary.r50[0] < summary.r50_high[0] <= 1
