"""The worked examples of MIL-HDBK-1823A, from the files as they are."""

import pytest

from pod.engine.counts import most_false_calls
from tests.pod.trials import pod, said
from tests.rbi.calculating import read_cases

CASES = read_cases("pod")["cases"]
BY_ID = {case["id"]: case for case in CASES}


def cases(kind):
    found = [case for case in CASES if case["kind"] == kind]
    return pytest.mark.parametrize("case", found, ids=[case["id"] for case in found])


@pytest.fixture
def analyse(real_file):
    def analyse(case, *more):
        given, path = case["settings"], real_file(case["file"].removeprefix("data/"))
        log = ["--log", "size" if given["x_transform"] == "ln" else "none"]
        if case["kind"] == "hitmiss":
            columns = [given[name].split("(")[-1].rstrip(")") for name in ("size", "outcome")]
            model = ["--size", columns[0], "--outcome", columns[1], "--link", given["link"]]
            return pod("hitmiss", path, *model, *log, *more)
        response = given["response"]
        model = ["--response", *([response] if isinstance(response, str) else response)]
        if given["left_censor"]:
            model += ["--floor", given["left_censor"], "--saturation", given["right_censor"]]
        return pod("signal", path, "--size", "size", "--threshold", 200, *model, *log, *more)

    return analyse


def check(found, case, misprinted=()):
    for source, left_out in (("published", misprinted), ("independent_fit", ())):
        wanted = {k: v for k, v in case.get(source, {}).items() if k not in left_out}
        assert {key: found[key] for key in wanted} == pytest.approx(wanted, rel=0.005)


@cases("ahat")
def test_signal_examples_are_reproduced(analyse, case):
    found = analyse(case)
    (found["var_mu"], found["cov_mu_sigma"]), (_, found["var_sigma"]) = found["covariance_mu_sigma"]
    found["se_b0"], found["se_b1"] = (found["covariance"][at][at] ** 0.5 for at in (0, 1))
    check(found | {"loglik": found["log_likelihood"]}, case)


@cases("noise")
def test_noise_examples_are_reproduced(analyse, case):
    found = analyse(BY_ID[case["id"].removesuffix("_noise")], "--noise-below", 8.5)
    check(found["noise"] | {"pfp": found["pfp"]}, case)
    assert "inferred" in said(found)


@cases("hitmiss")
def test_hit_miss_examples_are_reproduced(analyse, case):
    found = analyse(case)
    found["se_b0"], found["se_b1"] = (found["covariance"][at][at] ** 0.5 for at in (0, 1))
    found |= {
        "mu": -found["b0"] / found["b1"],
        "sigma": 1 / found["b1"],
        "a90_95_lr_mh1823": found["a90_95"],
        "a90_95_lr_1sided": found["a90_95_one_sided"],
        "a90_95_lr_2df": found["a90_95_joint"],
    }
    check(found, case, misprinted=["a50"] if case["id"] == "mh1823_ex4" else [])


@cases("binomial")
def test_the_table_of_false_calls_is_reproduced(case):
    for key, rate in case["published"].items():
        calls, sites, percent = map(int, key.split("_"))
        assert most_false_calls(calls, sites, percent / 100) == pytest.approx(rate, abs=1e-4)


def test_the_exact_bound_of_uncensored_example_1_is_above_walds(analyse):
    found = analyse(BY_ID["mh1823_ex1_uncensored"])
    assert found["a90_95_exact"] == pytest.approx(13.49, abs=0.005)


def test_large_misses_raise_the_handbooks_ceiling_warning(analyse):
    assert "51 of 57" in said(analyse(BY_ID["ntiac_A9002"]))


def test_blank_and_zero_depths_are_listed(analyse):
    assert len(analyse(BY_ID["jasp_ex3_depth"])["dropped_rows"]) == 15
