"""The words of claims that have a value, such as `at` and `trajectory`, in ordinary notation."""

from collections.abc import Mapping

from symfish.language import tree
from symfish.language.tree import Binary, Call, Compare, Group, Index, Name, Node
from symfish.report.math import Bracketed, Upright, Words
from symfish.report.words.decimals import whole

PHRASES = {
    "sustained_stock": "sustained stock",
    "sustained_yield": "sustained yield",
    "sustained_profit": "sustained profit",
    "msy": "MSY",
    "msy_effort": "effort at the MSY",
    "mey": "MEY",
    "mey_effort": "effort at the MEY",
    "open_access_effort": "effort under open access",
    "total_effort": "total effort",
    "total_catch": "total catch",
    "wasted_effort": "wasted effort",
    "hamiltonian": "Hamiltonian",
}
"""What a fishery, a game or a control problem defines."""
_LATE = Compare((Name("t"), Name("infinity")), ("→",))


def ordinary(node: Node, own: frozenset[str], letters: Mapping[Node, Node]) -> Node:
    """`own` holds the author's names, which hide the words of their spelling. Some words have `letters`."""
    if isinstance(node, Name | Call) and node in letters and word_of(node) not in own:
        return letters[node]
    node = tree.map_children(node, lambda child: ordinary(child, own, letters))
    if word_of(node) in own:
        return node
    match node:
        case Name(name) if name in PHRASES:
            return Words(PHRASES[name])
        case Name("reproduction_number"):
            return Words("reproduction number") if {"R0", "R_0"} & own else Name("R_0")
        case Name("jacobian") if "J" not in own:
            return Name("J")
        case Call("jacobian", point) if "J" not in own:
            return Call("J", point)
        case Call(name, arguments) if name in PHRASES:
            return _applied(Words(PHRASES[name]), *arguments)
        case Call("at", (inner, *settings)):
            return Index(Bracketed((inner,)), tuple(settings))
        case Call("trajectory", (Name(state), time)):
            return Call(state, (time,))
        case Call("trajectory", (Call("rate", (Name(),)) as rate, time)):
            return _applied(rate, time)
        case Call("trajectory", (quantity, time)):
            return _applied(Group(quantity), time)
        case Call("payoff", (player,)):
            return Index(Words("pay-off"), (player,))
        case Call("limsup" | "liminf" as word, (quantity,)):
            return Binary("*", Index(Words(f"lim {word[3:]}"), (_LATE,)), quantity)
        case Call("resultant" | "discriminant" as word, (*polynomials, variable)):
            return _applied(Index(Upright("Res" if word[0] == "r" else "disc"), (variable,)), *polynomials)
        case Call("divergence", (multiplier,)):
            return _applied(Upright("div"), Binary("*", multiplier, Words("vector field")))
        case Call("sensitivity", (quantity, parameter)):
            return Binary("*", Binary("/", parameter, quantity), Call("diff", (quantity, parameter)))
        case Call("inverse", (matrix,)):
            return Binary("^", matrix, tree.Unary("-", whole(1)))
        case Call("spectral_radius", (matrix,)):
            return _applied(Words("spectral radius"), matrix)
        case Call("count", (condition, *variables)):
            counted = (
                tree.Listing(tuple(variables)) if variables[1:] else next(iter(variables), Words("states"))
            )
            return _applied(Binary("*", Binary("*", Words("number of"), counted), Words("with")), condition)
    return node


def word_of(node: Node) -> str:
    return node.name if isinstance(node, Name) else node.function if isinstance(node, Call) else ""


def _applied(head: Node, *arguments: Node) -> Node:
    return Binary("*", head, tree.Listing(arguments) if arguments[1:] else Group(arguments[0]))
