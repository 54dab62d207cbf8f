"""The built-in components. They register through the same hooks as anyone's plugin."""

from rcpsp_cli.plugin import hookimpl


def _offer(module: str, *names: str) -> dict[str, str]:
    """Functions by their path, so that nothing is imported before it is used."""
    return {name: f"{__name__}.{module}:{name.replace('-', '_')}" for name in names}


@hookimpl
def rcpsp_algorithms() -> dict[str, str]:
    return {
        **_offer("algorithms.auto", "auto"),
        **_offer("algorithms.memetic", "memetic"),
        **_offer("algorithms.baselines", "ga", "rule"),
    }


@hookimpl
def rcpsp_objectives() -> dict[str, str]:
    return {
        **_offer("objectives.makespan", "makespan"),
    }


@hookimpl
def rcpsp_decoders() -> dict[str, str]:
    return {
        **_offer("decoders.serial", "serial"),
        **_offer("decoders.parallel", "parallel"),
    }


@hookimpl
def rcpsp_priority_rules() -> dict[str, str]:
    return _offer(
        "initialisers.priority_rules",
        *("rpw", "ipw", "mts", "ltp", "lpt", "sof", "lft", "actim", "eft", "mslk"),
    )


@hookimpl
def rcpsp_initialisers() -> dict[str, str]:
    return {
        **_offer("initialisers.sampling", "random", "sample"),
        **_offer("initialisers.insertion", "neh", "cpm"),
    }


@hookimpl
def rcpsp_selections() -> dict[str, str]:
    return _offer("selections", "tournament")


@hookimpl
def rcpsp_crossovers() -> dict[str, str]:
    return {
        **_offer("crossovers.segments", "one-point", "two-point", "peak"),
        **_offer("crossovers.similar", "sbox", "sjox"),
    }


@hookimpl
def rcpsp_mutations() -> dict[str, str]:
    return {
        **_offer("mutations.moves", "shift"),
    }


@hookimpl
def rcpsp_improvers() -> dict[str, str]:
    return {
        **_offer("improvers.justify", "fbi"),
        **_offer("improvers.vins", "vins"),
    }


@hookimpl
def rcpsp_steps() -> dict[str, str]:
    return {
        **_offer("steps.restarts", "self-restart"),
    }


@hookimpl
def rcpsp_readers() -> dict[str, str]:
    """In the order in which they are asked whether they recognise a file."""
    return {
        **_offer("readers.psplib", "psplib"),
        "mmlib": f"{__name__}.readers.psplib:psplib",
        **_offer("readers.patterson", "patterson"),
        **_offer("readers.json", "json"),
        **_offer("readers.tables", "table"),
    }


@hookimpl
def rcpsp_reports() -> dict[str, str]:
    return {
        **_offer("reports.terminal", "table"),
        **_offer("reports.flat", "csv", "xlsx", "summary"),
        **_offer("reports.page", "html"),
        **_offer("reports.data", "json", "patterson"),
    }
