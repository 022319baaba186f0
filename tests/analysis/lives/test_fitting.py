import numpy as np
import pytest
from scipy import stats
from support import real

from fleetready.analysis.lives.fitting import fit_law, fit_laws
from fleetready.analysis.lives.survival import Sample, kaplan_meier, log_rank
from fleetready.analysis.lives.wear import judge_wear


def load_lives(load, text):
    rows = (f"A,{life.rstrip('+')},{int('+' not in life)}" for life in text.split())
    return load("component,hours,failed\n" + "\n".join(rows))


def weibull(fleet):
    return fleet.fit().set_index("law").loc["weibull", ["shape", "scale"]].tolist()


def test_failures_come_before_censorings(fleet, load):
    load_lives(load, "100 100+ 200 300+")
    assert fleet.survival()[["hours", "survival", "at_risk"]].to_numpy().tolist() == [
        [100, 0.75, 4],
        [200, 0.375, 2],
    ]


def test_a_median_that_is_not_reached_is_said_so(fleet, load):
    load_lives(load, "100 500+ 500+ 500+")
    assert "median not reached; 75% last 500 h" in fleet.survival().attrs["notes"][0]


def test_heavy_censoring_is_fitted_without_a_claim(fleet, load):
    load("component,hours,failed,count\nA,120,1,1\nA,340,1,\nA,560,1,1\nA,600,0,200")
    assert weibull(fleet) == pytest.approx([1.34003, 13856.7], rel=1e-5)
    assert "do not show whether it ages" in " ".join(fleet.fit().attrs["notes"])


@pytest.mark.parametrize("lives", ["900 200+ 450+ 700+", "250 250 250"])
def test_no_weibull_estimate_exists(fleet, load, lives):
    load_lives(load, lives)
    assert "weibull" not in set(fleet.fit().law) and "No Weibull estimate exists" in " ".join(
        fleet.fit().attrs["notes"]
    )


def test_survivors_make_an_estimate_exist(fleet, load):
    assert load_lives(load, "250 250 250 400+ 400+").added == 5
    assert load_lives(load, "250 250 250 400+ 400+").added == 0
    assert weibull(fleet) == pytest.approx([2.93208, 388.601], rel=1e-5)


def test_a_zero_is_set_aside_and_reported(fleet, load):
    load_lives(load, "0 100 200 300")
    assert weibull(fleet) == pytest.approx([2.73857, 225.859], rel=1e-5)
    assert "1 life of zero length" in " ".join(fleet.fit().attrs["notes"])


@pytest.mark.parametrize(
    ("name", "expected"),  # Meeker and Escobar, Statistical Methods for Reliability Data
    [
        ("bearingcage", (2.03532, 11792.18)),
        ("fan", (1.05845, 26296.85)),
        ("shockabsorber", (3.16047, 27718.72)),
    ],
)
def test_published_fits(fleet, name, expected):
    assert fleet.import_file(real(f"{name}.csv"))[0].rejected == 0
    assert weibull(fleet) == pytest.approx(expected, rel=1e-5)


@pytest.fixture
def sample():
    rng = np.random.default_rng(4)
    life, watched = 900 * rng.weibull(2.5, 80), rng.uniform(200, 1500, 80)
    hours, failed = np.minimum(life, watched).round(), life < watched
    return hours, failed, stats.CensoredData(hours[failed], right=hours[~failed])


@pytest.mark.parametrize(
    ("name", "peer"),
    [
        ("exponential", stats.expon),
        ("weibull", stats.weibull_min),
        ("lognormal", stats.lognorm),
        ("normal", stats.norm),
    ],
)
def test_fits_agree_with_scipy(sample, name, peer):
    hours, failed, censored = sample
    law = peer(*(peer.fit(censored) if name == "normal" else peer.fit(censored, floc=0)))
    fit = fit_law(name, hours, failed)
    assert fit.log_likelihood == pytest.approx(
        law.logpdf(hours[failed]).sum() + law.logsf(hours[~failed]).sum(), abs=1e-5
    )
    assert [fit.law.mean_hours, fit.law.quantile(0.1)] == pytest.approx([law.mean(), law.ppf(0.1)], rel=1e-4)
    assert fit.law.failure_rate(np.array([500.0]))[0] == pytest.approx(law.pdf(500) / law.sf(500), rel=1e-4)


def test_the_mean_of_a_whole_normal_sample_gets_students_interval():
    hours = np.array([910.0, 1040, 980, 1100, 1010, 870])
    expected = stats.t.interval(0.9, 5, hours.mean(), stats.sem(hours))
    assert fit_law("normal", hours, hours > 0).mean_range() == pytest.approx(expected)


def test_kaplan_meier_and_log_rank_agree_with_scipy(sample):
    hours, failed, censored = sample
    curve, peer = kaplan_meier(hours, failed).query("0 < survival < 1"), stats.ecdf(censored).sf
    with pytest.warns(RuntimeWarning):
        band = peer.confidence_interval(0.9, method="log-log")
    for column, expected in (("survival", peer), ("low", band.low), ("high", band.high)):
        assert list(curve[column]) == pytest.approx(list(expected.evaluate(curve.hours)))
    other = stats.CensoredData(1.2 * hours[failed], right=1.2 * hours[~failed])
    ones = np.ones(len(hours))
    assert log_rank([Sample(factor * hours, failed, ones, 0 * ones) for factor in (1, 1.2)]) == pytest.approx(
        stats.logrank(censored, other).pvalue
    )


def test_ageing_is_claimed_only_when_the_interval_supports_it():
    rng = np.random.default_rng(1)

    def claims(shape, size):
        ones = np.ones(size)
        samples = (Sample(1000 * rng.weibull(shape, size), ones > 0, ones, 0 * ones) for _ in range(200))
        return [judge_wear(sample, ones, fit_laws(*sample)).verdict for sample in samples]

    assert set(claims(3, 40)) == {"wear-out"} and claims(0.5, 40).count("early") > 190
    assert claims(1, 8).count("wear-out") < 20  # 2.5% is expected


@pytest.mark.parametrize("seed", range(3))
def test_awkward_samples_reach_the_maximum(seed):
    rng = np.random.default_rng(seed)
    for _ in range(60):
        size = rng.integers(4, 300)
        life = 10 ** rng.uniform(-1, 6) * rng.weibull(10 ** rng.uniform(-0.5, 1.5), size)
        limit = np.sort(life)[rng.integers(3, size)]
        hours, failed = np.minimum(life, limit), life < limit
        fits = fit_laws(hours, failed)
        assert not fits.refusals
        shape = 1 / fits.weibull.law.spread  # the profile score of the Weibull shape must vanish
        powers, logs = (hours / limit) ** shape, np.log(hours / limit)
        assert 1 / shape + logs[failed].mean() == pytest.approx(powers @ logs / powers.sum(), abs=1e-6)
