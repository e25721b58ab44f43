"""The words of the statement language. A name that the model declares hides the word of that spelling."""

CONSTANTS = frozenset({"pi", "infinity"})

REPRODUCTION_NUMBER = ("reproduction_number", "R0", "R_0")
"""Its spellings. The short ones are words only where every name is declared."""

BARE_WORDS = frozenset(
    {
        "J",
        "jacobian",
        "equilibrium",
        "interior",
        "stable",
        "unstable",
        "saddle",
        "hopf",
        "hyperbolic",
        "no_cycles",
        "has_cycle",
        "bounded",
        "permanent",
        "nash",
        "cooperative",
        "disease_free",
        "endemic",
        "reproduction_number",
        "true",
        "false",
    }
)
"""Words that stand alone. Followed by a bracket they are calls, as in `stable(k, 0)` and `J(0, 0)`."""

CALLED_WORDS = frozenset(
    {
        "rate",
        "trace",
        "det",
        "eigenvalues",
        "diff",
        "at",
        "limit",
        "resultant",
        "discriminant",
        "divergence",
        "fold",
        "count",
        "some",
        "every",
        "conserved",
        "dulac",
        "solves",
        "payoff",
        "best",
        "trajectory",
        "tends_to",
        "invariant",
        "limsup",
        "liminf",
        "forward",
        "backward",
        "sensitivity",
        "inverse",
        "spectral_radius",
    }
)
"""Words that take arguments. The audit gives them their meaning, and checks their arguments."""

ORBIT_WORDS = frozenset(
    {"tends_to", "invariant", "bounded", "limsup", "liminf", "permanent", "has_cycle", "no_cycles"}
)
"""The words on the long run, which theorems decide where algebra cannot."""

CONTROL_WORDS = frozenset({"costate", "hamiltonian", "pontryagin", "extremal"})
"""They are words only in a model with a control problem."""
