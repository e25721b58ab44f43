"""Is there a real point at which a formula holds? `procedure` shows the methods and their order."""

from typing import TYPE_CHECKING

from symfish._doors import lazy_exports

if TYPE_CHECKING:
    from symfish.algebra.decide.asymptotics import NO_RULE, Approach, eventually, limit_of
    from symfish.algebra.decide.atoms import (
        atom,
        compare,
        defined,
        free_variables,
        from_boolean,
        guard_binds,
        guard_holds,
        pieces,
        substitute,
    )
    from symfish.algebra.decide.attempts import Attempt
    from symfish.algebra.decide.brackets import is_huge
    from symfish.algebra.decide.cylinders import count_points
    from symfish.algebra.decide.elimination import cardinality
    from symfish.algebra.decide.exact_signs import bounds
    from symfish.algebra.decide.guesses import closed_forms, isolate
    from symfish.algebra.decide.procedure import Decision, decide, holds_at
    from symfish.algebra.decide.pruning import pruned, pruner
    from symfish.algebra.decide.questions import (
        impossible,
        limit_at_infinity,
        proves,
        proves_eventually,
        satisfiable,
        sign_under,
    )
    from symfish.algebra.decide.screening import seems_true
    from symfish.algebra.decide.sign_changes import Crossing, by_isolated_roots, find_crossing
    from symfish.algebra.decide.smt_lib import smt_script
    from symfish.algebra.decide.thresholds import boundaries
else:
    __all__, __getattr__ = lazy_exports(__name__)
