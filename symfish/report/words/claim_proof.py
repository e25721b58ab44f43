"""The steps of a verified claim: what is put in, and the factored forms."""

from symfish.audit import Finding, Form, Proof
from symfish.language.tree import Compare
from symfish.report.document import Math, Steps, Text, joined, listed, say
from symfish.report.words.statements import Speaker

ALGEBRAIC = {
    "identity": "",
    "sum of positive terms": "",
    "factors and signs": "",
    "witness": "",
    "sign change": "by a change of sign",
    "solver": "by an SMT solver",
    "root counts on cells": "by exact root counts",
    "named roots": "by exact root counts",
    "intervals and slopes": "by interval arithmetic",
    "theorems of calculus": "by calculus",
}
"""What a report says of each method of algebra. Nothing means substitution and factoring."""
_LONGEST_SCRIPT = 20_000


def claim_steps(finding: Finding, proof: Proof | None, speak: Speaker) -> Steps | None:
    """Where they are not the whole proof, they end by saying what did the rest."""
    write, reason = speak.write, speak.write.sentence(finding.reason)
    if finding.certificate and not (proof and proof.is_whole):
        return Steps(
            say("Under the hypotheses {}, whose sign is evident.", speak.formula(finding.certificate))
        )
    if finding.method not in ALGEBRAIC or proof is None:
        return Steps(reason) if reason else None
    put_in = listed(write.equations(proof.put_in))
    forms = joined((_form(form, speak, alone=not proof.forms[1:]) for form in proof.forms), "; ")
    if not forms:
        return Steps(reason, proof.script * (len(proof.script) <= _LONGEST_SCRIPT))
    ending = "The signs of the factors settle the claim." * any(not form.sides[1:] for form in proof.forms)
    sentences = [
        say("The hypotheses give {}. Then {}.", put_in, forms) if put_in else say("Factored, {}.", forms),
        ending if proof.is_whole else joined(["That is only the start.", reason]),
    ]
    return Steps(joined(sentences), proof.script * (len(proof.script) <= _LONGEST_SCRIPT))


def _form(form: Form, speak: Speaker, *, alone: bool) -> Text:
    value = speak.write(form.value)
    if alone and form.sides[1:]:
        return say("{} {}", "each side is" if form.sides[2:] else "both sides are", value)
    sides = tuple(dict.fromkeys([*(speak.formula(side).tree for side in form.sides), value.tree]))
    return (Math(Compare(sides, ("=",) * (len(sides) - 1)) if sides[1:] else sides[0]),)
