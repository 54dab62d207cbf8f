"""Random small problems that use the whole model."""

from hypothesis import strategies as st

from rcpsp_cli import Activity, Change, Link, Mode, Problem, Project, Resource


@st.composite
def problems(draw, most=8, modes=True, changes=True, lags=True, cash=False, ranges=False):
    size = draw(st.integers(1, most))
    longest = draw(st.sampled_from([3, 3, 6, 32, 45] if most > 5 else [3]))
    resources = []
    for number in range(draw(st.integers(0, 3 if most <= 5 else 7))):
        capacity = draw(st.sampled_from([1, 2, 3, 5, 127, 128, 2.5, 70_000]))
        steps = ()
        if changes and draw(st.integers(0, 5)) == 0:
            first, second = sorted(draw(st.sets(st.integers(1, 12), min_size=2, max_size=2)))
            steps = (Change(first, draw(st.sampled_from([0, 1]))), Change(second, capacity))
        resources.append(Resource(f"r{number}", capacity, changes=steps))
    budget = modes and draw(st.booleans())
    money = st.integers(-50, 50).map(float) if cash else st.just(0.0)

    def mode():
        shares = [draw(st.sampled_from([0, 0.25, 0.5, 0.75, 1])) for _ in resources]
        demands = {r.name: s * r.capacity for r, s in zip(resources, shares, strict=True) if s}
        demands |= {"money": draw(st.integers(0, 4))} if budget else {}
        duration, income = draw(st.integers(0, longest)), draw(money)
        if not ranges:
            return Mode(duration, demands, draw(money), income)
        spread = (draw(st.integers(0, duration)), duration + draw(st.integers(0, 5)))
        wide = {
            name: (amount / 2, amount * 1.5) for name, amount in demands.items() if name != "money"
        }
        return Mode(duration, demands, draw(money), income, spread, (income - 9, income + 4), wide)

    names = draw(st.sampled_from([[], [], ["p", "q"][:size]]))
    activities = [
        Activity(
            f"a{number}",
            tuple(mode() for _ in range(draw(st.integers(1, 3 if modes else 1)))),
            project=names[number % len(names)] if names else None,
            release=draw(st.sampled_from([0, 0, 0, 0, 4])),
        )
        for number in range(size)
    ]
    if cash:
        first = activities[0]
        activities[0] = Activity(first.id, (Mode(2, finish_cash=7.0),), project=first.project)
    if budget:
        needed = sum(min(m.demands.get("money", 0) for m in a.modes) for a in activities)
        resources.append(Resource("money", needed + draw(st.integers(0, 6)), renewable=False))
    links = []
    for _ in range(draw(st.integers(0, 2 * size - 2))):
        one, other = sorted(draw(st.sets(st.integers(0, size - 1), min_size=2, max_size=2)))
        general = lags and draw(st.booleans())
        kind = draw(st.sampled_from(["FS", "SS", "FF", "SF"])) if general else "FS"
        links.append(Link(f"a{one}", f"a{other}", kind, draw(st.integers(-4, 4)) if general else 0))
    return Problem(
        tuple(draw(st.permutations(activities))),
        tuple(links),
        tuple(resources),
        tuple(
            Project(n, draw(st.integers(0, 2)), abs(draw(money)), abs(draw(money))) for n in names
        ),
        rate=0.05 if cash else None,
        rate_range=(0.02, 0.08) if cash and ranges else None,
    )
