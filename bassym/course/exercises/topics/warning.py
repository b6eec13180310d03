"""Lesson 10: Hubs as an early warning."""

from bassym.course.exercises.numeric import Number, peak_time
from bassym.course.exercises.question import Mistake
from bassym.dynamics.solver import solve
from bassym.fitting.early_warning import infer_from_peak
from bassym.networks.families import power_law

_SURVEY_ERROR = 0.1  # Relative. It lets a survey of a few thousand people pass.


def named_friends() -> Number:
    network = power_law(gamma=2.5, max_degree=100)
    right = float(network.probabilities @ network.knn)
    return Number(
        right,
        "A friend is at the end of a link, so use lesson 3's link shares. Or survey the `town`, "
        "with many thousands of people, since a few hubs sway the mean.",
        [
            Mistake(network.mean_degree, "That is the mean degree of those who were asked."),
            Mistake(right / network.mean_degree, "That is a ratio. Give the mean degree itself."),
            Mistake(right * network.mean_degree, "That is ⟨k²⟩. The link shares must sum to 1."),
        ],
        tolerance=_SURVEY_ERROR * right,
    )


def wrong_advertising() -> Number:
    network = power_law(gamma=2.5, max_degree=100)
    true, mistaken = (infer_from_peak(network, 50, 1.32, p) for p in (0.03, 0.015))
    return Number(
        peak_time(mistaken),
        "Call `bs.infer_from_peak` as above, with the other p, and ask its curve for the peak.",
        [
            Mistake(peak_time(true), "That is the forecast with the true p."),
            Mistake(mistaken.q, "That is the q that you would infer. Give the peak time."),
            Mistake(
                peak_time(solve(network, 0.015, true.q)),
                "You kept the old q. The hubs' peak is what you saw, so infer q again.",
            ),
            Mistake(peak_time(true) - peak_time(mistaken), "That is the error. Give the forecast."),
        ],
    )


def assortative_notice() -> Number:
    network = power_law(2.5, 100, "assortative")
    curve = solve(network)
    uncorrelated = solve(power_law(2.5, 100))
    edge = solve(network, closure="edge")
    return Number(
        peak_time(curve) - peak_time(curve, 50),
        "Solve the assortative power law, and subtract the peak time of degree 50 from everyone's.",
        [
            Mistake(
                peak_time(uncorrelated) - peak_time(uncorrelated, 50),
                'That is without correlations. Pass "assortative" to `bs.power_law`.',
            ),
            Mistake(peak_time(curve), "That is everyone's peak. The notice starts at the hubs'."),
            Mistake(peak_time(curve, 50), "That is the hubs' peak. How long is it to everyone's?"),
            Mistake(peak_time(curve) - peak_time(curve, 100), "We watch degree 50, not the top."),
            Mistake(peak_time(edge) - peak_time(edge, 50), "That is the edge closure's notice."),
        ],
    )


EXERCISES = {
    "warning/named-friends": named_friends,
    "warning/wrong-advertising": wrong_advertising,
    "warning/assortative-notice": assortative_notice,
}
