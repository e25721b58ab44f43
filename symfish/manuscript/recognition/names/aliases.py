"""Which of a paper's names, such as x^* or S_0, stand for a state."""

import re

from symfish.language.names import name_parts
from symfish.manuscript.recognition.systems import System

_LABEL = re.compile(
    r"\d|e|eq|ss|s|st|c|E|EE|ee|e\d|DFE|dfe|df|o|O|inf|dagger|circ|plus|minus|pm|end|1_2|2_1|c_\d(_\d)?"
)


def alias_of(name: str, system: System) -> str:
    """The state or total that a name such as x^*, S_0 or \\bar y is a value of, if any."""
    if name in system.names or name == "R_0":
        return ""
    base, subscripts, marks = name_parts(name)
    varying = {*system.states, *(n for n, d in system.model.definitions.items() if not d.arguments)}
    for kept in range(len(subscripts), -1, -1):
        label = "_".join(subscripts[kept:])
        for size in range(len(marks) + 1) if not label or _LABEL.fullmatch(label) else ():
            if (stem := "_".join([base, *subscripts[:kept], *marks[:size]])) in varying:
                return stem
    leading = "_".join([base, *subscripts[1:]])
    return leading if subscripts[:1] == ("0",) and subscripts[1:] and leading in varying else ""


def false_aliases(aliases: set[str], names: set[str], system: System) -> set[str]:
    """Beside the time, or a value at another point, x_0 is no state. Nor are x_1 and x_2 together."""
    first = {name for name in aliases if name.endswith("_0")}
    is_apart = "t" in names - system.names or bool(aliases - first)
    numbered = [name for name in aliases if name[-1].isdigit()]
    stems = [alias_of(name, system) for name in numbered]
    twins = {name for name, stem in zip(numbered, stems, strict=True) if stems.count(stem) > 1}
    return twins | (first if is_apart else set())
