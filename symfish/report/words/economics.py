"""The yield of a fishery, and a game played on it."""

from collections.abc import Iterable, Iterator

import sympy

from symfish.analysis.economics import (
    Fishery,
    Game,
    GameAnalysis,
    Profile,
    Profiles,
    Quantity,
    Regime,
    SymmetricPlayers,
)
from symfish.language.tree import Name, Node
from symfish.model import Model
from symfish.report.document import (
    Block,
    Bullets,
    Phrase,
    Text,
    joined,
    listed,
    paragraph,
    say,
    section,
    table,
    warning,
)
from symfish.report.words.decimals import decimal
from symfish.report.words.notation import Notation, call
from symfish.report.words.reductions import by_cases
from symfish.report.words.stability import is_long

_WHY_BEST = (
    "Wherever the slope of a pay-off vanishes its second derivative is negative, and no effort that "
    "collapses the stock pays more, so the first-order condition or the corner gives the global maximum."
)


def fishery_blocks(fishery: Fishery, write: Notation) -> list[Block]:
    effort = write.tree(fishery.effort)
    catch, profit = write.fresh("Y", "H", "h"), write.fresh("Pi", "R", "U")
    curves = [write.equal(call(catch, effort), fishery.sustained_yield, "yield")]
    if fishery.sustained_profit is not None:
        curves.append(write.equal(call(profit, effort), fishery.sustained_profit, "profit"))
    blocks = paragraph(
        say("The effort is {} and the catch {}.", write(effort), write(fishery.catch)),
        _regimes("At constant effort", fishery.regimes, write),
        say(
            "So the sustained {} {}.",
            "yield and profit are" if len(curves) > 1 else "yield is",
            write.show(*curves, key="yield"),
        ),
    )
    name = fishery.effort.name
    quantities = [
        ("The yield is greatest at the effort", f"{name}_MSY", "msy-effort", fishery.msy_effort),
        ("The maximum sustainable yield is", f"{catch}_MSY", "msy", fishery.msy),
        ("The profit is greatest at the effort", f"{name}_MEY", "mey-effort", fishery.mey_effort),
        ("The maximum economic yield is the profit", f"{profit}_MEY", "mey", fishery.mey),
        (
            "Under open access the profit vanishes, at the effort",
            f"{name}_OA",
            "open-access",
            fishery.open_access_effort,
        ),
    ]
    items = [_quantity(lead, Name(symbol), q, write, key) for lead, symbol, key, q in quantities if q]
    numbers = [
        write.number(Name(symbol), q.number) for _, symbol, _, q in quantities if q and q.number is not None
    ]
    blocks.append(Bullets(tuple(items)))
    return blocks + paragraph(
        _at_values(fishery.model, fishery.effort, write, listed(numbers)) if numbers else ()
    )


def _at_values(
    model: Model, efforts: sympy.Symbol | Iterable[sympy.Symbol], write: Notation, what: Text
) -> Text:
    moving = {efforts} if isinstance(efforts, sympy.Symbol) else set(efforts)
    fixed = {s: model.values[s] for s in model.parameters if s in model.values and s not in moving}
    return (
        say("For {} this gives {}.", write.given_values(fixed), what)
        if fixed
        else say("This gives {}.", what)
    )


def _regimes(lead: str, regimes: tuple[Regime, ...], write: Notation) -> Text:
    """An effort that is a state is held fixed here, so only the states that settle get a star."""
    phrases = [
        say(
            "{}{}",
            listed(write.at_equilibrium(regime.values).equations(regime.values, f"stock-{i}")),
            write.only_if(regime.condition, " if {}"),
        )
        for i, regime in enumerate(regimes, 1)
    ]
    return say("{} the stock settles at {}.", lead, joined(phrases, ", and at ")) if phrases else ()


def _quantity(lead: str | Text, name: Node, quantity: Quantity, write: Notation, key: str) -> Text:
    undecided = (
        say("Not proved: {}", write.prose(quantity.undecided.rstrip(".") + ".")) if quantity.undecided else ()
    )
    equation = (
        None if quantity.equation is None else write.show(write.zero(quantity.equation, f"{key}-equation"))
    )
    if not quantity.cases:
        needs = say("; at an interior value {}", equation) if equation else ()
        return joined([say("{} {}, which was not found{}.", lead, write(name), needs), undecided])
    cases = quantity.cases
    root = "the one positive root, with a positive stock, of {}"
    if (
        quantity.unknown is not None
        and equation
        and cases[0].value == quantity.unknown
        and write.tree(quantity.unknown) == name
    ):
        others = say(", and {}", by_cases(name, cases[1:], write, key)) if cases[1:] else ()
        first = say(
            "{} " + root + "{}{}.", lead, equation, write.only_if(cases[0].condition, " if {}"), others
        )
        return joined([first, undecided])
    explanation: Text = ()
    if equation and quantity.unknown is not None:
        explanation = say("Here {} is " + root + ".", write(quantity.unknown), equation)
    elif equation and key.startswith("response") and is_long(cases[0].value):
        explanation = say("The interior value solves the first-order condition {}.", equation)
    return joined([say("{} {}.", lead, by_cases(name, cases, write, key)), explanation, undecided])


def payoff_names(game: Game, write: Notation) -> dict[Node, Node]:
    """For each pay-off as a claim writes it."""
    letter = write.fresh("U", "Pi", "W", "V")
    return {call("payoff", Name(e.name)): Name(f"{letter}_{i}") for i, e in enumerate(game.payoffs, 1)}


def game_blocks(game: Game, write: Notation) -> list[Block]:
    names = list(payoff_names(game, write).values())
    stated = [write.equal(name, payoff) for name, payoff in zip(names, game.stated.values(), strict=True)]
    settled = [
        write.equal(name, payoff, f"payoff-{i}")
        for i, (name, payoff) in enumerate(zip(names, game.payoffs.values(), strict=True), 1)
    ]
    return paragraph(
        say(
            "The players choose the efforts {}, each at least 0, and earn {}.",
            write.symbols(game.payoffs),
            write.show(*stated),
        ),
        _regimes("At constant efforts", game.regimes, write),
        say("The pay-offs are then {}.", write.show(*settled, key="payoffs")),
    )


def game_analysis_blocks(analysis: GameAnalysis, write: Notation) -> list[Block]:
    game = analysis.game
    responses = tuple(
        _quantity(
            say("The best response of player {} is", i), write.tree(effort), quantity, write, f"response-{i}"
        )
        for i, effort in enumerate(game.payoffs, 1)
        if (quantity := analysis.best_responses.get(effort))
    )
    if write.brief and _is_symmetric(analysis):
        exchanged = write.symbols(game.payoffs)
        responses = (say("{} That of player 2 is the same with {} exchanged.", responses[0], exchanged),)
    blocks = game_blocks(game, write)
    proved = bool(responses) and not any(q.undecided for q in analysis.best_responses.values())
    texts: tuple[Phrase, ...] = (_WHY_BEST * proved, *responses)
    blocks += section("Best responses", write.label("responses"), [b for t in texts for b in paragraph(t)])
    for title, key, noun, profiles in (
        ("Nash equilibria", "nash", "a Nash equilibrium", analysis.nash),
        ("Cooperation", "cooperative", "a cooperative optimum", analysis.cooperative),
    ):
        if profiles:
            blocks += section(title, write.label(key), _profiles(profiles, noun, game, write.within(key)))
    if analysis.symmetric:
        blocks += section(
            "Many players", write.label("symmetric"), _symmetric(analysis.symmetric, game, write)
        )
    return blocks + [block for reason in analysis.unfinished for block in warning(write.sentence(reason))]


def _is_symmetric(analysis: GameAnalysis) -> bool:
    if len(analysis.game.payoffs) != 2 or len(analysis.best_responses) != 2:
        return False
    (one, first), (other, second) = (
        (effort, analysis.best_responses[effort]) for effort in analysis.game.payoffs
    )
    cases = [
        sympy.Tuple(*(sympy.Tuple(c.value, c.condition) for c in each.cases)) for each in (first, second)
    ]
    is_plain = (
        first.cases and not (first.undecided or second.undecided) and first.unknown is second.unknown is None
    )
    return bool(is_plain) and bool(cases[0].xreplace({one: other, other: one}) == cases[1])


def outcomes_at_values(analysis: GameAnalysis, write: Notation) -> Iterator[Text]:
    """Only the numbers, for a game that is a special case of an earlier one."""
    for noun, profiles in (
        ("a Nash equilibrium", analysis.nash),
        ("a cooperative optimum", analysis.cooperative),
    ):
        for profile in profiles.at_values if profiles and not profiles.undecided else ():
            what = say("{} with {}", noun, _profile_numbers(profile, analysis.game, write))
            yield _at_values(analysis.game.model, analysis.game.payoffs, write, what)


def _profiles(profiles: Profiles, noun: str, game: Game, write: Notation) -> list[Block]:
    what = f"a candidate for {noun}" if profiles.undecided else noun
    blocks: list[Block] = []
    for i, profile in enumerate(profiles.general, 1):
        blocks += paragraph(*_profile(profile, what, game, write.within(str(i))))
    if not profiles.undecided:
        ties = "Where two of these apply the players tie, and any mixture of the two is optimal too."
        thing = noun.removeprefix("a ")
        blocks += paragraph(
            ties * profiles.mixtures, f"There is no {'other ' * bool(profiles.general)}{thing}."
        )
    for profile in profiles.at_values:
        blocks += paragraph(
            _at_values(game.model, game.payoffs, write, _profile_numbers(profile, game, write))
        )
    return blocks + (warning(write.sentence(profiles.undecided)) if profiles.undecided else [])


def _total(write: Notation) -> Node:
    return Name(write.fresh("T", "X", "S"))


def _profile(profile: Profile, what: str, game: Game, write: Notation) -> list[Text]:
    starred = write.at_equilibrium(game.model.states)
    efforts = write.equations(profile.efforts, "effort")
    unknown = profile.unknown if profile.equation is not None else None
    where = write.only_if(profile.condition, "If {}, there", "condition") or "There"
    if unknown is not None:
        equation = write.show(write.zero(profile.equation, "equation"), key="equation")
        meeting = write.only_if(profile.condition, " with {}", "condition")
        where = say("For each root {} of {}{}, there", write(unknown), equation, meeting)
    if efforts:
        opening = say("{} is {} at {}.", where, what, write.show(*efforts, key="efforts"))
    else:
        opening = say(
            "{} is {} at any efforts whose total is {}.", where, what, write(profile.total, "total")
        )
    outcome = [
        say("the stock is {}", listed(starred.equations(profile.stock, "stock"))) if profile.stock else (),
        () if profile.catch is None else say("the catch is {}", write(profile.catch, "catch")),
        say("the total profit is {}", write(profile.profit, "profit")),
    ]
    waste = [
        say("{}{}", write(c.value, f"waste-{i}"), write.only_if(c.condition, " if {}"))
        for i, c in enumerate(profile.waste, 1)
    ]
    wasted = say(
        "The wasted effort, by which the total exceeds the least that gives the same catch, is {}.",
        joined(waste, ", and "),
    )
    return [
        opening,
        say("Then {}.", listed(outcome)),
        wasted if any(c.value != 0 for c in profile.waste) else (),
    ]


def _profile_numbers(profile: Profile, game: Game, write: Notation) -> Text:
    starred = write.at_equilibrium(game.model.states)
    named = [("total effort", profile.total), ("catch", profile.catch), ("total profit", profile.profit)]
    named += [("wasted effort", case.value) for case in profile.waste if case.condition == sympy.true]
    amounts = (say("{} {}", name, write.amount(value)) for name, value in named if value is not None)
    return listed([write.numbers(profile.efforts), starred.numbers(profile.stock), *amounts])


def _symmetric(players: SymmetricPlayers, game: Game, write: Notation) -> list[Block]:
    total = _total(write) if players.total.unknown is None else write.tree(players.total.unknown)
    lead = say(
        "With {} players like the first, each with the same effort, the total effort is", write(players.count)
    )
    sentences = [_quantity(lead, total, players.total, write, "symmetric")]
    if players.limit:
        lead = say("With infinitely many, the first-order condition holds at")
        sentences.append(_quantity(lead, total, players.limit, write, "symmetric-limit"))
    blocks = paragraph(*sentences)
    if players.numbers:
        rows: list[list[Phrase]] = [
            [count, write(decimal(value))] for count, value in players.numbers.items()
        ]
        blocks += paragraph(_at_values(game.model, game.payoffs, write, say("the following totals")))
        blocks.append(table(["Players", "Total effort"], rows, numeric=(0, 1)))
    return blocks
