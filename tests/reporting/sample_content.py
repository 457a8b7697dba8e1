"""A report with every kind of block, in which one name stands wherever a user's text can."""

import json

import numpy as np

from altcore import words
from altcore.reporting.content import Axis, Bubbles, Chart, Document, Fact, Facts, Section, Series, Table, Text, Value

AWKWARD_NAME = r"=1+1 <b>x</b> ![a](b) Prüfung µ° $\bad{$ &amp; </script><!--"
UNPRINTABLE = "a\x00b\x1b\t\r\n\ud800\uffff"


def figure(number):
    return Value(number, words.number(number))


def share(number):
    return Value(number, words.percent(number), is_share=True)


def life_chart(name="Motor"):
    stress = np.linspace(130, 220, 30)
    lives = [800 * np.exp((220 - stress) * (0.03 + 0.005 * index)) for index in range(8)]
    series = [
        Series("95% interval", "band", stress, lives[2] / 2, 0, upper=lives[2] * 2),
        *(
            Series(f"Weibull, relation {index}", {2: "bold", 5: "dashed"}.get(index, "line"), stress, life, index)
            for index, life in enumerate(lives)
        ),
        Series(name, "dots", [170, 170, 190, 220], [2800, 4900, 1400, 500], hover=[name] * 4),
        Series("Still running", "arrows", [150, 170, 190], [8064, 5448, 1680]),
        Series("Median life", "diamonds", [130], [lives[2][0]], 2),
    ]
    guides = [(130, "Design stress"), (134, name)]
    return Chart(f"Life of {name}", Axis(f"{name} (°C)"), Axis("Life (hours)", log=True), series, guides=guides)


def bubble_chart(name="Motor", plans=6):
    rows = [row for row in range(plans) for _ in range(3)]
    units = [count for row in range(plans) for count in (1200 - 70 * row, 2 + 60 * row, 300)]
    stresses = [stress for row in range(plans) for stress in (160 + row, 190, 220)]
    shades = [900 + 40 * row for row in rows]
    labels = [f"{count:,}" for count in units]
    bubbles = Bubbles(stresses, rows, units, labels, [name] * len(rows), shades, (920, 1080), f"RMSE of {name}")
    ticks = [(row, f"{name}, plan {row + 1}") for row in range(plans)]
    y = Axis("", ticks=ticks, limits=(plans - 0.5, -0.5))
    return Chart("Plans compared", Axis("Stress", log=True), y, bubbles=bubbles, guides=[(130, "Design")], note=name)


def plan_table(name="Motor"):
    rows = [[f"{name} {level}", figure(160.5 + 5 * level), 1200, share(0.25), figure(None)] for level in range(12)]
    columns = [name, "Stress (°C)", "Units", "Chance of failing", "Expected failures"]
    return Table(f"Plan for {name}", columns, rows, note="Failures are expected within 8,064 hours.", highlight=1)


def wide_table(name="Motor"):
    columns = ["Plan", "Stresses (°C)", "Levels", "RMSE (hours)", "Standard error", "Bias (hours)", "Unusable tests"]
    columns += ["Precision factor", "Search's own minimum", "5th percentile", "95th percentile"]
    figures = [figure(123456.7), figure(81.25), figure(-1534.2), share(5e-5), figure(1.52), *[figure(118000.0)] * 3]
    return Table("All plans", columns, [[f"{name} {row}", "160.5, 190, 220", 3, *figures] for row in range(45)])


def document(name="Motor"):
    answer = f"Test 70 units of {name} at 160 °C and 30 at 220 °C for 8,064 hours. Expect about 55 failures; "
    answer += "the median life at 130 °C will be known within a factor of 1.52."
    facts = [
        Fact("Precision factor", Value(1.52, "× 1.52"), "95% of tests land within this factor"),
        Fact("Expected failures", figure(55.2), name),
        Fact("Unusable tests", share(5e-5)),
        Fact("RMSE", Value(123456.7, "123,457 hours"), "σ √n"),
        Fact(name, figure(48000)),
    ]
    warning = f"The candidates for {name} disagree at the design stress: their lives run from 5 to 276 years. "
    warnings = [Text(warning + "A plan with two levels cannot check the relation between them.", "warning")] * 5
    study = json.dumps({"name": name, "times": [{"time": time} for time in range(50)], "long": "z" * 300}, indent=2)
    return Document(
        f"Test plan: {name}",
        f"Accelerated life test of {name}",
        [
            Section("Decision", [Text(answer, "answer"), Facts(facts), plan_table(name), *warnings]),
            Section(f"Model of {name}", [Text(warning * 3), Text("Candidates", "heading"), life_chart(name)]),
            Section("Comparison", [bubble_chart(name), wide_table(name)]),
            Section("Method", [Text("Seed 1.", "note"), Text("The study", "heading"), Text(study, "code")]),
        ],
    )
