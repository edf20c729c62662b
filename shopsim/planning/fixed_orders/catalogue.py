"""From `--algorithm SPEC` to a planning method."""

from collections.abc import Mapping
from typing import Any

from shopsim.model.errors import InputError, suggest
from shopsim.planning.fixed_orders import evolutionary, metamodel
from shopsim.planning.fixed_orders.moeda import Moeda
from shopsim.planning.options import Options, label, split_options
from shopsim.planning.wearing import methods as wearing

Methods = dict[str, tuple[type[Options], str]]

METHODS: Methods = {
    "nsga2": (evolutionary.Nsga2, "NSGA-II with local search (the default)"),
    "emoea": (evolutionary.Emoea, "Epsilon-MOEA with local search"),
    "spea2": (evolutionary.Spea2, "SPEA2 with local search"),
    "awga": (evolutionary.AdaptiveWeights, "The adaptive-weight GA with local search"),
    "metamodel": (metamodel.Metamodel, "Predicts the expected delay from slack"),
    "monte-carlo": (metamodel.MonteCarloSearch, "Its baseline that simulates every plan"),
    "total-slack": (metamodel.TotalSlack, "Its baseline that seeks mean total slack"),
    "free-slack": (metamodel.FreeSlack, "Its baseline that seeks summed free slack"),
    "moeda": (Moeda, "Learns a distribution of sequences, for uncertain times"),
}

WEARING_METHODS: Methods = {
    "seeded-nsga2": (wearing.SeededNsga2, "NSGA-II from the exact optimum (the default)"),
    "assignment": (wearing.Assignment, "The exact optimum of the operating cost"),
    "adk-sa-nsga2": (wearing.AdkSaNsga2, "NSGA-II with a surrogate and sorting"),
    "sa-nsga2": (wearing.SurrogateNsga2, "Its baseline with the surrogate alone"),
    "nsga2": (wearing.PlainNsga2, "Its baseline with neither"),
    "moead": (wearing.Moead, "Its baseline MOEA/D"),
}


def method_name(spec: str | None) -> str:
    return (spec or "").partition(":")[0].strip().lower()


def make_method(spec: str, keywords: Mapping[str, Any], methods: Methods) -> tuple[str, Any]:
    """The label and the method."""
    name = method_name(spec)
    if name not in methods:
        if name in METHODS:
            raise InputError(
                f"algorithm {name} does not fit the wearing machine. {suggest('', methods)}"
            )
        raise InputError(f"unknown algorithm '{name}'. {suggest(name, METHODS | WEARING_METHODS)}")
    options = split_options(spec.partition(":")[2], f"algorithm {name}") | dict(keywords)
    if "customise" in options and "customise" not in methods[name][0].model_fields:
        offered = [key for key, each in METHODS.items() if "customise" in each[0].model_fields]
        raise InputError(
            f"algorithm {name} has operators of its own, and takes no customise. Leave it out, "
            f"or solve a job shop with one of: {', '.join(offered)}."
        )
    return label(name, options), methods[name][0].read(f"algorithm {name}", options)


def check_fit(name: str, method: Any, objectives: tuple[str, ...]) -> None:
    if method.fits and method.fits != set(objectives):
        raise InputError(
            f"algorithm {name} does not fit the objectives {','.join(objectives)}. Give it "
            f"--objectives {','.join(its_objectives(method))}, or leave out --algorithm."
        )


def its_objectives(method: Any) -> list[str]:
    """Those that a method is made for, the plain one first."""
    return sorted(method.fits or (), key=lambda name: (name != "makespan", name))
