import json
import shlex
from dataclasses import replace

import pytest

import bassym as bs
from bassym.cli import main
from bassym.course import copies
from bassym.proofs import catalogue

COMMANDS = [
    "lab",
    "handout",
    "reproduce",
    "prove",
    "solve",
    "simulate",
    "seeds",
    "fit",
    "forecast",
    "backtest",
]


def printed_json(capsys, *arguments):
    assert main([*map(str, arguments), "--json"]) == 0
    return json.loads(capsys.readouterr().out, parse_constant=pytest.fail)


def test_solve(capsys):
    facts = printed_json(capsys, "solve", "--gamma", 2, "--advertising", "hubs")
    assert facts["peak"]["time"] == pytest.approx(3.126408, abs=2e-6)
    assert facts["degree_peak"] is None
    assert printed_json(capsys, "solve", "-p", 0.1)["peak"]["width"] is None


def test_prove_fails_when_a_status_is_unexpected(capsys, monkeypatch):
    (shown,) = printed_json(capsys, "prove", "hub-advertising")
    assert shown["status"] == "proved"
    assert shown["steps"][0]["rule"] == "telescope"
    broken = replace(catalogue.prove("hub-advertising")[0], assumptions=())
    monkeypatch.setattr(catalogue, "unchecked", lambda: [broken])
    assert main(["prove"]) == 1
    assert "Undecided: step 1" in capsys.readouterr().out


def test_a_graph_file(tmp_path, capsys):
    ring, picture = tmp_path / "ring.csv", tmp_path / "ring.png"
    ring.write_text("".join(f"{n},{(n + 1) % 500}\n" for n in range(500)))
    solved = printed_json(capsys, "solve", "--graph", ring)
    assert solved["peak"]["time"] == pytest.approx(6.023877)
    assert solved["degree"] == 2
    errors = printed_json(capsys, "simulate", ring, "--plot", picture)["largest_error"]
    assert errors["edge"] < 0.02 < 0.1 < errors["mean-field"]
    assert picture.exists()
    assert main(["simulate", str(ring), "--plot", str(picture)]) == 2
    assert main(["solve", "--graph", str(ring), "--gamma", "2"]) == 2


def test_fit(tmp_path, capsys):
    path = tmp_path / "sales.csv"
    rows = (f"{2001 + n},{sold},1\n" for n, sold in enumerate([2, 5, 11, 20, 24, 19, 9]))
    path.write_text("year,sold,other\n" + "".join(rows))
    assert main(["fit", str(path)]) == 2
    assert "'sold', 'other'" in capsys.readouterr().err
    facts = printed_json(capsys, "fit", path, "--column", "sold", "--plot", tmp_path / "fit.svg")
    assert facts["market"] == pytest.approx(96.39, abs=0.01)
    assert [row["period"] for row in facts["forecast"]] == [2008, 2009, 2010, 2011, 2012]


def test_seeds_and_a_head_start(tmp_path, capsys):
    path = tmp_path / "stars.csv"
    path.write_text(
        "from,to,weight\n" + "".join(f"{hub},{hub}{n},{n}\n" for hub in "ab" for n in range(1, 9))
    )
    ties = ["--weights", "--directed", "-p", 0]
    facts = printed_json(capsys, "seeds", path, "--count", 2, *ties)
    gains = [facts["simulated"][name]["gain"] for name in ("these seeds", "random people")]
    assert sorted(facts["seeds"]) == ["a", "b"]
    assert gains[0] > 3 * gains[1]
    assert main(["seeds", str(path), "--count", "19"]) == 2
    facts = printed_json(capsys, "simulate", path, "--adopter", "a", *ties)
    assert facts["peaks"] == {"simulated": None}
    assert facts["curves"]["adopted"][0] == pytest.approx(1 / 18)
    assert (
        main(
            [
                "simulate",
                str(path),
                "--adopted",
                "0.1",
                "--plot",
                str(tmp_path / "x.png"),
                "--kind",
                "rate",
            ]
        )
        == 0
    )
    assert "Peak, edge: at" in capsys.readouterr().out


def test_forecast_backtest_and_a_mix(tmp_path, capsys):
    path, picture = tmp_path / "sales.csv", tmp_path / "fan.png"
    sold, prices = [2, 5, 11, 22, 24, 19, 12, 5], [9, 9, 8, 6, 6, 6, 5, 5]
    rows = map("{},{},{}\n".format, range(2001, 2009), sold, prices)
    path.write_text("year,sold,price\n" + "".join(rows))
    sales = [path, "--column", "sold"]
    facts = printed_json(capsys, "forecast", *sales, "--market", "105,120", "--plot", picture)
    assert facts["forecast"][0]["period"] == 2009
    assert picture.exists()
    assert 105 < facts["intervals"]["market"]["lower"] < facts["intervals"]["market"]["upper"] < 120
    facts = printed_json(capsys, "forecast", "--like", "0.03,0.4", "--market", 1000)
    assert facts["intervals"]["q"]["estimate"] == pytest.approx(0.4, rel=0.05)
    assert printed_json(capsys, "backtest", *sales)["last value"]["error"] == 1
    held, cut = (
        printed_json(capsys, "fit", *sales, "--mix", "price", "--plan", f"price={x}")
        for x in (5, 4)
    )
    assert held["effects"]["price"] < 0
    assert cut["forecast"][0]["forecast"] > held["forecast"][0]["forecast"]


@pytest.mark.parametrize(("market", "status"), [("10,500", 0), ("100,000", 2)])
def test_a_market_with_a_thousands_comma_is_remarked_on(market, status, capsys):
    assert main(["forecast", "--like", "0.03,0.4", "--market", market]) == status
    assert f"For one number, write {market.replace(',', '')}" in capsys.readouterr().err


def test_no_command_prints_the_help(capsys):
    assert main([]) == 0
    assert "forecast" in capsys.readouterr().out


def test_options_for_published_files(tmp_path, capsys):
    totals, ties = tmp_path / "totals.csv", tmp_path / "ties.csv"
    rows = [
        f"{land},{t},{70 * bs.classic().adopted(t)}" for land in "AB" for t in (4, 5, 7, 8, 11, 12)
    ]
    totals.write_text("\n".join(["land,t,owners", *rows]))
    options = ["--where", "land=B", "--uneven", "--cumulative", "--launch", "unknown"]
    facts = printed_json(capsys, "fit", totals, *options)
    assert (facts["market"], facts["launch"]) == pytest.approx((70, -3), rel=1e-4)
    ties.write_text("from,to,calls,visits\n1,2,1,1\n2,3,1,1\n1,3,0,1\n")
    facts = printed_json(capsys, "solve", "--graph", ties, "--weight-column", "calls")
    assert facts["network"]["mean_degree"] == pytest.approx(4 / 3)


def test_target_is_repeated_for_a_survey(tmp_path, capsys):
    survey = tmp_path / "survey.csv"
    survey.write_text("id,first,second\n1,2,3\n2,3,\n3,4,\n4,,\n")
    columns = ["--source", "id", "--target", "first", "--target", "second"]
    facts = printed_json(capsys, "solve", "--graph", survey, *columns)
    assert facts["network"]["mean_degree"] == pytest.approx(2)


def test_the_advice_on_a_survey_can_be_typed(tmp_path, capsys):
    survey = tmp_path / "header=True.csv"
    survey.write_text("id,friend 1,friend 2\n1,2,3\n2,3,4\n3,4,1\n4,1,2\n")
    assert main(["solve", "--graph", str(survey)]) == 2
    advice = "--source id and --target 'friend 1' --target 'friend 2', or --format adjacency-list."
    printed = capsys.readouterr().err
    assert advice in printed
    assert str(survey) in printed
    flags = shlex.split(advice.partition(",")[0].replace(" and ", " "))
    assert main(["solve", "--graph", str(survey), *flags]) == 0


def test_a_warning_appears_once_and_names_a_flag(tmp_path, capsys):
    path = tmp_path / "sales.csv"
    path.write_text("840\n1470\n2110\n4000\n7590\n")
    assert main(["fit", str(path)]) == 0
    printed = capsys.readouterr()
    assert printed.err.count("Pass --market if you know it.") == 1
    assert "if you know it" not in printed.out
    assert "use `bassym forecast`" in printed.out
    assert "Pass --market" in printed_json(capsys, "fit", path)["warnings"][0]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("solve --max-degree 0", "--max-degree is 0"),
        ("solve --degree 99", "--degree is 99"),
        ("forecast --like 0,3 --market 5", "The p of --like number 1 is 0"),
        ("forecast --market 10", "needs both --like and --market."),
    ],
)
def test_errors_name_flags(arguments, message, capsys):
    assert main(arguments.split()) == 2
    assert message in capsys.readouterr().err


@pytest.mark.slow
def test_reproduce_writes_files_but_never_over_others(tmp_path, capsys):
    assert printed_json(capsys, "reproduce", "--out", tmp_path)[0]["agrees"] is True
    assert len(list(tmp_path.glob("figure?.png"))) == 4
    (tmp_path / "numbers.csv").write_text("mine")
    assert main(["reproduce", "--out", str(tmp_path)]) == 2
    assert (tmp_path / "numbers.csv").read_text() == "mine"


@pytest.mark.parametrize(
    "arguments", ["solve -p -1", "solve --gamma x", "solve --degree 99", "solve --what", "nope"]
)
def test_bad_input_gives_one_line(arguments, capsys):
    assert main(arguments.split()) == 2
    printed = capsys.readouterr()
    assert printed.out == ""
    assert printed.err.count("\n") == 1


@pytest.mark.parametrize("command", COMMANDS)
def test_help_has_an_example(command, capsys):
    with pytest.raises(SystemExit):
        main([command, "--help"])
    assert f"example:\n  bassym {command} " in capsys.readouterr().out


@pytest.mark.parametrize("folder", [[], ["mine"]])
def test_lab_keeps_edits_and_passes_options_on(folder, tmp_path, monkeypatch):
    calls = []
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(copies, "open_lab", lambda *call: calls.append(call))
    main(["lab", *folder, "--port", "9000"])
    first, options = calls[0]
    assert options == ["--port", "9000"]
    assert first.read_bytes() == copies.lessons()[0].read_bytes()
    first.write_text("edited")
    main(["lab", *folder])
    assert first.read_text() == "edited"


@pytest.mark.parametrize("slip", ["--no-solution", "--nosolutions", "--no-solutions=True"])
def test_a_mistyped_flag_hands_out_no_solutions(slip, tmp_path, capsys):
    assert main(["lab", str(tmp_path / "handout"), slip]) == 2
    assert "mean --no-solutions?" in capsys.readouterr().err
    assert not [*tmp_path.iterdir()]


def test_solve_in_a_family(capsys):
    shape = ["--gamma", 2.5, "--max-degree", 100]
    facts = printed_json(capsys, "solve", *shape, "--r", 0.3, "--family", "vazquez-weigt")
    assert facts["peak"]["time"] == pytest.approx(3.482005, abs=1e-5)
    expected = bs.solve(bs.power_law(2.5, 100).with_assortativity(-0.05)).peak().time
    facts = printed_json(capsys, "solve", *shape, "--r", -0.05)
    assert facts["peak"]["time"] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [("--family vazquez-weigt", "needs --r"), ("--r 0.1 --mixing assortative", "only one")],
)
def test_solve_refuses_flags_that_clash_with_r(capsys, flags, cause):
    assert main(["solve", *flags.split()]) == 2
    assert cause in capsys.readouterr().err


@pytest.mark.parametrize("name", ["old data (v=2)", "sales season=4", "plot (q=0.4).csv"])
def test_an_error_keeps_a_file_s_name_that_looks_like_python(tmp_path, monkeypatch, capsys, name):
    monkeypatch.chdir(tmp_path)
    assert main(["fit", name]) == 2
    assert name in capsys.readouterr().err
    (tmp_path / f"{name}.png").touch()
    assert main(["fit", "sales.csv", "--plot", f"{name}.png"]) == 2
    assert f"{name}.png" in capsys.readouterr().err


def test_a_wrong_mix_column_is_blamed_on_its_own_flag(tmp_path, capsys):
    (tmp_path / "sales.csv").write_text("sales,price\n2,9\n5,9\n11,8\n20,7\n24,7\n19,6\n")
    assert main(["fit", str(tmp_path / "sales.csv"), "--column", "sales", "--mix", "cost"]) == 2
    assert "--mix is 'cost'" in capsys.readouterr().err
