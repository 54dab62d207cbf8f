"""Finds the components of all installed plugins."""

import inspect
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from importlib.metadata import entry_points
from pkgutil import resolve_name
from typing import Any

import pluggy

from rcpsp_cli.messages import InputError, note, suggest
from rcpsp_cli.registry.hooks import HOOKS, Specifications
from rcpsp_cli.search.components import OPERATOR_KINDS, OWN_PACKAGE, Operator


@dataclass(frozen=True)
class Component:
    kind: str
    name: str
    package: str
    target: Callable[..., Any] | str

    @cached_property
    def function(self) -> Callable[..., Any]:
        try:
            function = resolve_name(self.target) if isinstance(self.target, str) else self.target
            inspect.signature(function)
        except Exception as error:
            raise InputError(
                f"the {self.kind} '{self.name}' from {self.package} failed to load "
                f"({type(error).__name__}: {error}). Repair or uninstall {self.package}."
            ) from None
        return function

    @cached_property
    def parameters(self) -> dict[str, inspect.Parameter]:
        """A component's parameters are its keyword-only arguments."""
        try:
            signature = inspect.signature(self.function, eval_str=True)
        except NameError:
            signature = inspect.signature(self.function)
        return {n: p for n, p in signature.parameters.items() if p.kind is p.KEYWORD_ONLY}

    @property
    def summary(self) -> str:
        return (inspect.getdoc(self.function) or "").partition("\n")[0]

    def call(self, function: Callable[..., Any], /, *arguments: Any, **parameters: Any) -> Any:
        """Call one of the component's functions; another package's failure names the package."""
        with_name = Operator(self.kind, self.name, self.package, self.function)
        return with_name.call(function, *arguments, **parameters)


@cache
def components() -> tuple[Component, ...]:
    """Every component, our own first. A plugin that fails to load is named and left out."""
    manager = pluggy.PluginManager("rcpsp")
    manager.add_hookspecs(Specifications)
    found: list[Component] = []
    points = [
        (point.dist.name if point.dist else "", point) for point in entry_points(group="rcpsp")
    ]
    for package, point in sorted(points, key=lambda p: (p[0] != OWN_PACKAGE, p[0], p[1].name)):
        try:
            plugin = point.load()
            manager.register(plugin, f"{package}:{point.name}")
            found += list(_offers(manager, plugin, package))
        except Exception as error:
            note(
                f"the plugin '{point.name}' from {package} failed to load and is left out "
                f"({type(error).__name__}: {error}). Repair or uninstall {package}."
            )
    return tuple(_without_clashes(found))


@cache
def version_of(package: str) -> str:
    points = entry_points(group="rcpsp")
    return next((p.dist.version for p in points if p.dist and p.dist.name == package), "")


def _offers(manager: pluggy.PluginManager, plugin: object, package: str) -> Iterator[Component]:
    kinds = {hook: kind for kind, hook in HOOKS.items()}
    others = manager.get_plugins() - {plugin}
    for hook in manager.get_hookcallers(plugin) or []:
        if hook.name not in kinds:
            raise LookupError(f"there is no hook {hook.name}. {suggest(hook.name, kinds)}")
        for offers in manager.subset_hook_caller(hook.name, others)():
            for name, target in offers.items():
                if not name or any(sign in name for sign in ",:=.+/ "):
                    raise ValueError(f"the name '{name}' may not hold a space or any of ,:=.+/")
                yield Component(kinds[hook.name], name, package, target)


def _without_clashes(found: list[Component]) -> Iterator[Component]:
    """The first holder keeps a name. A later one goes by PACKAGE/NAME, so neither is lost."""
    holders: dict[tuple[str, str], Component] = {}
    for component in found:
        holder = holders.setdefault((_family(component.kind), component.name), component)
        if holder is not component:
            name = f"{component.package.replace('.', '-')}/{component.name}"
            note(
                f"the {component.kind} '{component.name}' from {component.package} clashes with "
                f"the {holder.kind} from {holder.package}, which keeps the name. "
                f"Call it '{name}', or rename it."
            )
            component = Component(component.kind, name, component.package, component.target)
        yield component


def _family(kind: str) -> str:
    """All that `--operators` can name shares one set of names."""
    return "operator" if kind in OPERATOR_KINDS else kind


def of_family(family: str) -> dict[str, Component]:
    return {c.name: c for c in components() if _family(c.kind) == family}


def find(family: str, name: str) -> Component:
    known = of_family(family)
    if name in known:
        return known[name]
    if twin := next((c for c in components() if c.name == name), None):
        raise InputError(
            f"'{name}' is no {family} but a component of the kind {twin.kind}. "
            f"{suggest(name, known)}"
        )
    raise InputError(f"there is no {family} '{name}'. {suggest(name, known)} See: rcpsp plugins")
