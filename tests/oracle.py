"""Random small workbooks, and their answers by trying every portfolio in exact fractions.

Written from the methods' definitions, and shares no code with the product.
"""

import itertools
import random
from fractions import Fraction

from books import FUZZY_HEADER, GOALS_HEADER, RULES_HEADER, settings

MEASURES = ("Cost", "Staff", "Jobs")


def exact(number):
    return None if number is None else Fraction(str(number))


def random_book(seed, method="Max NPV", solver="Auto", projects=None):
    rng = random.Random(seed)
    scale = rng.choice([1, 1, 1000, 10**6, 10**8])
    grainy = rng.random() < 0.3  # Few distinct amounts, so that ties and exact fits are common.

    def money(low, high):
        if grainy:
            return rng.randint(low // 10, high // 10) * 10 * scale
        return round(rng.uniform(low, high) * scale, rng.choice([0, 2]))

    ids = [f"P{n}" for n in range(1, (projects or rng.randint(3, 8)) + 1)]
    rows = [
        [
            name,
            rng.choice([None] * 14 + ["Must", "Exclude"]),
            money(-10, 60),
            money(0, 50),
            rng.randint(0, 9),
            rng.randint(-2, 12),
            money(0, 20) if rng.random() < 0.15 else None,
            rng.choice(["North", "South"]) if name != "P1" else "North",
        ]
        for name in ids
    ]
    some = [row for row in rows if rng.random() < 0.55]
    # Often just what some set of projects needs, or one unit short of it.
    budget = round(sum(row[3] for row in some) + rng.choice([0, -1, money(0, 30)]), 2)
    resources = [
        ["Cost", budget, None, money(10, 40) if rng.random() < 0.8 else None, None, None],
        [
            "Staff",
            rng.randint(8, 30),
            rng.choice([None, None, 4]),
            rng.choice([None, 6]),
            rng.choice([None, scale]),
            None,
        ],
        ["Jobs", rng.choice([None, 15]), None, None, None, "Division = North"],
    ]
    rules = []
    for _ in range(rng.randint(0, 3)):
        kind = rng.choice(
            ["At most", "At least", "Exactly", "Requires", "Requires any", "Together", "Synergy"]
        )
        value = money(-20, 30) if kind == "Synergy" else rng.choice([None, 1, 2]) if kind[0] in "AE" else None
        rules.append([kind, ", ".join(rng.sample(ids, rng.randint(2, 3))), value])
    options = {"Method": method, "Solver": solver, "Allow losses": rng.choice(["Yes", "Yes", "No"])}
    book = {
        "Projects": [["ID", "Status", "NPV", *MEASURES, "Project budget", "Division"], *rows],
        "Resources": [
            ["Resource", "Available", "Minimum", "Tolerance", "Unit cost", "Applies to"],
            *resources,
        ],
        "Rules": [RULES_HEADER, *rules],
    }
    if method.endswith("goals") or (method == "Soft budgets" and rng.random() < 0.5):
        book["Goals"] = [GOALS_HEADER, *(_random_goal(rng, money) for _ in range(rng.randint(1, 3)))]
    if method == "Stable cash flow":
        book["Projects"].append(["Now", "Existing", money(0, 50), money(0, 50), 3, 3, None, "North"])
        flows = [[name, *(money(-20, 40) for _ in range(rng.randint(3, 5)))] for name in [*ids, "Now"]]
        book["Cash flows"] = [["ID", *(f"Year {n}" for n in range(5))], *flows]
        options |= {"NPV weight": rng.choice([0, 1, 2]), "Stability weight": rng.choice([0.3, 1])}
    if method == "Fuzzy range":
        vague = [(name, "NPV", -10, 60) for name in ids] + [(name, "Cost", 0, 50) for name in ids]
        vague += [
            ("Cost", "Available", 30, 130),
            ("Staff", "Unit cost", -1, 2),
            ("P1", "Project budget", 0, 20),
        ]
        book["Fuzzy"] = [FUZZY_HEADER] + [
            [item, field, *sorted(money(low, high) for _ in range(4))]
            for item, field, low, high in vague
            if rng.random() < 0.6
        ]
        book["Fuzzy"].append(["P2", "Staff", *sorted(rng.randint(0, 9) for _ in range(4))])
        options |= {"Alpha step": 0.5, "Safe from alpha": rng.choice([0, 0.25, 0.5])}
    return book | {"Settings": settings(**options)}


def _random_goal(rng, money):
    measure = rng.choice(["Value", "NPV", "Cost", "Jobs", "Staff", "Count"])
    if measure in ("Value", "NPV", "Cost"):
        target, tolerance = money(20, 140), money(20, 150)
    else:
        target, tolerance = rng.randint(0, 4 if measure == "Count" else 25), rng.randint(2, 25)
    direction = rng.choice(["At least", "At most", "About"])
    above = 2 * tolerance if direction == "About" and rng.random() < 0.4 else None
    return [
        measure,
        direction,
        target,
        rng.choice([tolerance, tolerance, None]),
        rng.choice([None, 0.5, 3]),
        rng.randint(1, 2),
        above,
    ]


class Oracle:
    """One case of a book: its point estimates, or one end of the cuts at `alpha`."""

    def __init__(self, book, alpha=None, optimistic=False):
        def table(name):
            header, *rows = book.get(name, [[]])
            return [
                dict(itertools.zip_longest(header, row)) | {"row": (name, n)} for n, row in enumerate(rows, 2)
            ]

        self.book, self.alpha, self.optimistic = book, exact(alpha), optimistic
        self.existing = [p["ID"] for p in table("Projects") if p["Status"] == "Existing"]
        self.projects = {p["ID"]: p for p in table("Projects") if p["Status"] != "Existing"}
        self.resources, self.rules, self.goals = table("Resources"), table("Rules"), table("Goals")
        self.settings = {row["Setting"]: row["Value"] for row in table("Settings")}
        self.losses_row = next(row["row"] for row in table("Settings") if row["Setting"] == "Allow losses")
        self.fuzzy = {(r[0], r[1]): [exact(x) for x in r[2:]] for r in book.get("Fuzzy", [[]])[1:]}
        self.flows = {r[0]: [exact(x) for x in (*r[1:], 0, 0)][:5] for r in book.get("Cash flows", [[]])[1:]}
        self.cost = {name: self._cost(name) for name in self.projects}
        self.worth = {name: self.good(name, p, "NPV") - self.cost[name] for name, p in self.projects.items()}
        self.portfolios = [
            frozenset(chosen)
            for count in range(len(self.projects) + 1)
            for chosen in itertools.combinations(self.projects, count)
        ]

    def ends(self, item, row, field):
        if (item, field) not in self.fuzzy:
            return [exact(row[field])] * 2
        a, b, c, d = self.fuzzy[item, field]
        if self.alpha is None:
            return [(a + b + c + d) / 4] * 2
        return [a + self.alpha * (b - a), d - self.alpha * (d - c)]

    def good(self, item, row, field):
        """A number of which more is better."""
        return self.ends(item, row, field)[self.optimistic]

    def bad(self, item, row, field):
        return self.ends(item, row, field)[not self.optimistic]

    def _cost(self, name):
        cost = 0
        for resource in self.resources:
            prices = self.ends(resource["Resource"], resource, "Unit cost")
            if prices[0] is not None:
                uses = self.ends(name, self.projects[name], resource["Resource"])
                cost += (min if self.optimistic else max)(price * use for price in prices for use in uses)
        return cost

    def use(self, resource, chosen, end=None):
        members = [n for n in chosen if not resource["Applies to"] or self.projects[n]["Division"] == "North"]
        return sum((end or self.bad)(name, self.projects[name], resource["Resource"]) for name in members)

    def value(self, chosen):
        synergies = [
            r for r in self.rules if r["Rule"] == "Synergy" and set(r["Projects"].split(", ")) <= chosen
        ]
        return sum(self.worth[name] for name in chosen) + sum(exact(rule["Value"]) for rule in synergies)

    def broken(self, chosen, stretch=0):
        """The (sheet, row) of everything that a portfolio breaks."""
        rows = set()
        for name, project in self.projects.items():
            budget = self.good(name, project, "Project budget")
            unaffordable = budget is not None and self.cost[name] > budget
            if (
                (project["Status"] == "Exclude" or unaffordable)
                if name in chosen
                else project["Status"] == "Must"
            ):
                rows.add(project["row"])
            barred = self.settings["Allow losses"] == "No"
            if name in chosen and barred and self.worth[name] < 0:
                rows.add(self.losses_row)
        for resource in self.resources:
            available = self.good(resource["Resource"], resource, "Available")
            if available is not None and self.use(resource, chosen) > available + stretch * exact(
                resource["Tolerance"] or 0
            ):
                rows.add(resource["row"])
            if (
                resource["Minimum"] is not None
                and self.use(resource, chosen, self.good) < resource["Minimum"]
            ):
                rows.add(resource["row"])
        for rule in self.rules:
            first, *rest = taken = [name in chosen for name in rule["Projects"].split(", ")]
            count = rule["Value"] or 1
            holds = {
                "At most": sum(taken) <= count,
                "At least": sum(taken) >= count,
                "Exactly": sum(taken) == count,
                "Requires": not first or all(rest),
                "Requires any": not first or any(rest),
                "Together": len(set(taken)) == 1,
                "Synergy": True,
            }
            if not holds[rule["Rule"]]:
                rows.add(rule["row"])
        return rows

    def miss(self, goal, chosen):
        if goal["Measure"] in ("Value", "Count"):
            total = self.value(chosen) if goal["Measure"] == "Value" else len(chosen)
        else:
            total = sum(exact(self.projects[name][goal["Measure"]]) for name in chosen)
        target = exact(goal["Target"])
        tolerance = exact(goal["Tolerance"]) or abs(target) or 1
        under = max(0, target - total) / Fraction(tolerance) if goal["Direction"] != "At most" else 0
        over = max(0, total - target) / Fraction(exact(goal["Tolerance above"]) or tolerance)
        return under + (over if goal["Direction"] != "At least" else 0)

    def fluctuation(self, chosen):
        flows = [
            sum(self.flows[name][period] for name in (*chosen, *self.existing)) for period in range(1, 5)
        ]
        return sum(abs(flow - sum(flows) / 4) for flow in flows)

    def best_value(self, stretch=0):
        return max((self.value(p) for p in self.portfolios if not self.broken(p, stretch)), default=None)

    def violated(self, chosen):
        """As `broken`, with what the method adds and eases."""
        method = self.settings["Method"]
        rows = self.broken(chosen, stretch=method == "Soft budgets")
        if method in ("Soft budgets", "Fuzzy goals", "Balanced goals"):
            rows |= {goal["row"] for goal in self.goals if self.miss(goal, chosen) > 1}
        return rows

    def scores(self):
        """For each allowed portfolio: (what is maximised in turn, then value; the stated objective)."""
        method, goals = self.settings["Method"], self.goals
        if method == "Soft budgets" and not goals:
            spent, firm = self.best_value(1), self.best_value(0)
            if firm is not None and spent > firm:
                own = {
                    "Measure": "Value",
                    "Direction": "At least",
                    "Target": spent,
                    "Tolerance": spent - firm,
                }
                goals = [own | {"Weight": 1, "Tolerance above": None}]
        found = {}
        for chosen in self.portfolios:
            misses = [self.miss(goal, chosen) for goal in goals]
            if not self.violated(chosen) and (goals is self.goals or misses[0] <= 1):
                objective, sign = self._objective(method, chosen, goals, misses)
                aims = [sign * x for x in (objective if isinstance(objective, list) else [objective])]
                found[chosen] = ((*aims, self.value(chosen)), objective)
        return found

    def _objective(self, method, chosen, goals, misses):
        weights = [exact(goal["Weight"] or 1) for goal in goals]
        weighted = [weight * miss for weight, miss in zip(weights, misses, strict=True)]
        if method == "Soft budgets":
            soft = [r for r in self.resources if r["Tolerance"] and r["Available"] is not None]
            stretches = [(self.use(r, chosen) - exact(r["Available"])) / exact(r["Tolerance"]) for r in soft]
            return 1 - max([0, *stretches, *misses]), 1
        if method == "Fuzzy goals":
            return sum(weights) - sum(weighted), 1
        if method == "Balanced goals":
            return 1 - max(misses), 1
        if method == "Weighted goals":
            return sum(weighted), -1
        if method == "Minmax goals":
            return max(weighted), -1
        if method == "Priority goals":
            levels = sorted({goal["Priority"] for goal in goals})
            return [
                sum(w for w, g in zip(weighted, goals, strict=True) if g["Priority"] == p) for p in levels
            ], -1
        if method == "Stable cash flow":
            value, stability = exact(self.settings["NPV weight"]), exact(self.settings["Stability weight"])
            return value * self.value(chosen) - stability * self.fluctuation(chosen), 1
        return self.value(chosen), 1


def headline_case(book):
    """For Fuzzy range: the pessimistic case that the headline must fit, and each portfolio that does."""
    point = Oracle(book)
    safe = point.settings["Safe from alpha"]
    for alpha in [safe, *(level for level in (0.5, 1) if level > safe)]:
        case = Oracle(book, alpha)
        scores = {p: ((point.value(p),), point.value(p)) for p in case.portfolios if not case.broken(p)}
        if scores:
            break
    return case, scores


def judged(book):
    """The case that portfolios must fit, and the score of each that does."""
    oracle = Oracle(book)
    return headline_case(book) if oracle.settings["Method"] == "Fuzzy range" else (oracle, oracle.scores())
