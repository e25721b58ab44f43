"""The Jacobian, and the stability of each family of equilibria."""

import sympy

from symfish.analysis.results import Analysis, Factor, Stability
from symfish.language.tree import Binary, Name, Node
from symfish.report.document import Block, Math, Phrase, Text, listed, paragraph, say, table
from symfish.report.words.decimals import whole
from symfish.report.words.equilibria import Labelled, counted
from symfish.report.words.notation import Notation, call

_MOST_OPERATIONS = 30
"""A longer condition is not repeated in the summary, and a longer determinant waits for an equilibrium."""
_UNDECIDED = "Unless an eigenvalue has positive real part, linearisation does not decide its stability."


def jacobian_name(write: Notation) -> Node:
    return Name(write.fresh("J", "M", "L"))


def eigenvalue_name(write: Notation) -> str:
    return write.fresh("lambda", "mu", "sigma", "z")


def stability_blocks(analysis: Analysis, families: list[Labelled], write: Notation) -> list[Block]:
    routine = [each for each in families if write.brief and _is_routine(each)]
    blocks = paragraph(_jacobian(analysis, write), *(text for each in routine for text in _in_a_line(each)))
    for labelled in families:
        if labelled.family.stability and not any(labelled is each for each in routine):
            blocks += paragraph(*linearisation(labelled))
    if (
        not write.brief
        and len(analysis.model.states) > 1
        and sum(f.family.stability is not None for f in families) > 1
    ):
        blocks += paragraph("In summary:")
        blocks.append(
            table(["Equilibrium", "Exists", "Linearly stable, where it exists"], map(_summary, families))
        )
    return blocks


def _jacobian(analysis: Analysis, write: Notation) -> Text:
    name = jacobian_name(write)
    size = len(analysis.model.states)
    matrix = write.equal(name, analysis.jacobian[0, 0] if size == 1 else analysis.jacobian, "jacobian")
    shown = write.show(matrix, key="jacobian")
    if size == 1:
        return say("The derivative of the rate{} is {}.", write.ref("rate"), shown)
    if write.brief:
        return say("At any point the Jacobian is {}.", shown)
    invariants = [write.equal(call("trace", name), analysis.trace, "trace")]
    if size == 2 and analysis.determinant is not None and not is_long(analysis.determinant):
        invariants.append(write.equal(call("det", name), analysis.determinant, "determinant"))
    return say(
        "At any point the Jacobian of the model{} is {}, so that {}.",
        write.ref("rate"),
        shown,
        write.show(*invariants),
    )


def _is_routine(labelled: Labelled) -> bool:
    """Its eigenvalues can be read off the Jacobian."""
    found = labelled.family.stability
    if found is None or found.abbreviations or not found.factors:
        return False
    is_triangular = all(len(factor.coefficients) == 1 for factor in found.factors)
    return is_triangular and (found.jacobian.shape == (1, 1) or not labelled.family.interior)


def _in_a_line(labelled: Labelled) -> list[Text]:
    stability = labelled.family.stability
    assert stability is not None
    if stability.jacobian.shape == (1, 1):
        return linearisation(labelled)
    values = listed(_eigenvalues(stability, labelled.write))
    if stability.unstable:
        return [
            say("{} has the eigenvalues {}, and is unstable{}.", labelled.name, values, _wherever(labelled))
        ]
    return [say("{} has the eigenvalues {}.", labelled.name, values), _conclusion(labelled, stability)]


def _eigenvalues(stability: Stability, write: Notation) -> list[Math]:
    """Those that have a factor of their own."""
    linear = [factor for factor in stability.factors if len(factor.coefficients) == 1]
    known: list[tuple[sympy.Expr, int | None]] = [(sympy.S.Zero, None)] * stability.zero_eigenvalues
    known += [(factor.eigenvalues[0], factor.signs[0] and -factor.signs[0]) for factor in linear]
    return [write.signed(value, sign, f"eigenvalue-{i}") for i, (value, sign) in enumerate(known, 1)]


def linearisation(labelled: Labelled) -> list[Text]:
    write, stability = labelled.write, labelled.family.stability
    assert stability is not None
    name = jacobian_name(write)
    if stability.jacobian.shape == (1, 1):
        sign = stability.factors[0].signs[0] if stability.factors else None
        slope = write.equal(name, stability.trace, "jacobian", sign and -sign)
        return [say("At {} we have {}.", labelled.name, slope), _conclusion(labelled, stability)]
    matrix = write.show(
        write.equal(name, stability.jacobian, "jacobian"), key="jacobian" * labelled.family.interior
    )
    names = write.equations(stability.abbreviations, "name")
    used = (
        ", using the equilibrium equations," if labelled.family.unknowns and labelled.family.equations else ""
    )
    return [
        say("At {}{} the Jacobian is {}.", labelled.name, used, matrix),
        say("We abbreviate {}.", write.show(*names, key="abbreviations")) if names else (),
        *_spectrum(stability, write),
        _conclusion(labelled, stability),
    ]


def _spectrum(stability: Stability, write: Notation) -> list[Text]:
    name = jacobian_name(write)
    first = stability.factors[0] if stability.factors else None
    if first and stability.jacobian.shape == (2, 2) and len(first.coefficients) == 2:
        trace = write.equal(call("trace", name), stability.trace, "trace", first.signs[0] and -first.signs[0])
        determinant = write.equal(call("det", name), stability.determinant, "determinant", first.signs[1])
        return [say("Its trace and determinant are {}.", write.show(trace, determinant, key="invariants"))]
    higher = [factor for factor in stability.factors if len(factor.coefficients) > 1]
    values = _eigenvalues(stability, write)
    lead = "Its eigenvalues are" if not higher else "It has the eigenvalue" + "s" * (len(values) > 1)
    sentences = [say("{} {}.", lead, listed(values))] if values else []
    for i, factor in enumerate(higher, 1):
        opens = not values and i == 1
        subject = "Its eigenvalues are" if opens else "The others are"
        if len(higher) > 1:
            subject = counted(
                len(factor.coefficients), "", "eigenvalues are" if opens else "more are"
            ).capitalize()
        sentences += _polynomial(factor, subject, write.within(f"factor-{i}") if len(higher) > 1 else write)
    return sentences


def _polynomial(factor: Factor, subject: str, write: Notation) -> list[Text]:
    unknown, letter = Name(eigenvalue_name(write)), write.fresh("a", "b", "c", "u", "g")
    degree = len(factor.coefficients)
    named = all(value.is_Symbol for value in factor.coefficients)
    names = [
        write.tree(value) if named else Name(f"{letter}_{i}")
        for i, value in enumerate(factor.coefficients, 1)
    ]
    polynomial: Node = Binary("^", unknown, whole(degree))
    for power, name in zip(range(degree - 1, -1, -1), names, strict=True):
        monomial = Binary("^", unknown, whole(power)) if power > 1 else unknown
        polynomial = Binary("+", polynomial, Binary("*", name, monomial) if power else name)
    signed = list(zip(names, factor.coefficients, factor.signs, strict=True))
    if named:
        shown: Phrase = listed(write.signed(value, sign) for _, value, sign in signed if sign)
    else:
        equations = (
            write.equal(n, value, f"coefficient-{i}", sign) for i, (n, value, sign) in enumerate(signed, 1)
        )
        shown = write.show(*equations, key="characteristic")
    sentences = [
        say("{} the roots of {}{}.", subject, write(polynomial), say(", where {}", shown) if shown else ())
    ]
    head = write.fresh("H", "D", "Delta")
    heads = [Name(f"{head}_{n}") for n, _, _ in factor.hurwitz]
    minors = [
        write.equal(name, value, f"hurwitz-{n}", sign)
        for name, (n, value, sign) in zip(heads, factor.hurwitz, strict=True)
    ]
    if minors:
        sentences.append(
            say(
                "By the Routh–Hurwitz criterion these roots all have negative real part if and only if the "
                "coefficients and {} are positive. Here {}.",
                say("the Hurwitz determinant{} {}", "s" * (len(minors) > 1), listed(map(write, heads))),
                write.show(*minors, key="hurwitz"),
            )
        )
    elif degree > 2:
        sentences.append(say("Their block is a Metzler matrix, so the signs of the coefficients decide."))
    return sentences


def _conclusion(labelled: Labelled, stability: Stability) -> Text:
    name, write = labelled.name, labelled.write
    if stability.unstable:
        return say("So {} is unstable{}.", name, _wherever(labelled))
    if stability.zero_eigenvalues:
        return _along_a_continuum(labelled, stability)
    if stability.stable == sympy.false:
        return say("So {} is never linearly stable. {}", name, _UNDECIDED)
    if stability.stable == sympy.true:
        return say("So {} is linearly stable{}.", name, _wherever(labelled))
    condition: Math = write(stability.stable, "stable")
    shown = (
        write.show(condition, key="stable")
        if labelled.family.interior or is_long(stability.stable)
        else condition
    )
    lead = "So, where it exists," if _wherever(labelled) else "So"
    return say("{} {} is linearly stable if and only if {}.", lead, name, shown)


def _along_a_continuum(labelled: Labelled, stability: Stability) -> Text:
    lead = say(
        "An eigenvalue is always zero, so {} is non-hyperbolic, and not linearly stable in the strict sense.",
        labelled.name,
    )
    if not stability.factors:
        return say("{} Linearisation does not decide its stability.", lead)
    if stability.stable == sympy.false:
        return say("{} The other eigenvalues never all have negative real part. {}", lead, _UNDECIDED)
    when = labelled.write.only_if(stability.stable, " if and only if {}", "stable")
    return say("{} The other eigenvalues have negative real part{}. {}", lead, when, _UNDECIDED)


def _wherever(labelled: Labelled) -> str:
    family = labelled.family
    return "" if family.exists == sympy.true and family.special == sympy.true else " wherever it exists"


def _summary(labelled: Labelled) -> list[Phrase]:
    family, write = labelled.family, labelled.write
    exists = family.condition if family.kind == "point" and family.exists is None else family.exists
    stable: Phrase = "not worked out"
    if family.stability:
        never = family.stability.unstable or family.stability.zero_eigenvalues
        stable = _when(
            sympy.false if never else family.stability.stable, write, say("under{}", write.ref("stable"))
        )
        if not family.stability.unstable and (never or family.stability.stable == sympy.false):
            stable = "never, but see above"
    return [
        labelled.name,
        "see above" if exists is None else _when(sympy.And(family.special, exists), write),
        stable,
    ]


def _when(condition: sympy.Basic, write: Notation, elsewhere: Phrase = "see above") -> Phrase:
    if condition in (sympy.true, sympy.false):
        return "always" if condition else "never"
    return elsewhere if is_long(condition) else write(condition)


def is_long(value: sympy.Basic) -> bool:
    return bool(sympy.count_ops(value) > _MOST_OPERATIONS)
