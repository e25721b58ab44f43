"""Every limit on effort, with its reason.

They count steps and sizes, never seconds, so that no output depends on the load of the machine. Reaching one
can lose an answer or lengthen it, but cannot make it false. The limits that grow round by round are in
`algebra.decide.attempts.Effort`, and those on the size of an input in `input_limits`.
"""

# Polynomials and numbers. Beyond these the work is given up, or a sign is unknown.
MAX_PRODUCT = 200_000  # pairs of terms in one multiplication; no reader can use a larger formula
MAX_FACTORED_TERMS = 200  # longer polynomials are slow to factor, and seldom have factors
MAX_GENERATOR_POWER = 20  # exp(0.731 x) as a power of exp(x/1000) would make factoring slow
MAX_TRIAL_DIVISOR = 10_000  # a larger prime under a root or a logarithm is left unsplit
MAX_SEPARATION_BITS = 2**19  # the separation bound grows with the product of the degrees of all roots
MAX_CHECKED_BITS = 2**12  # no precision proves that a transcendental number is zero
MAX_TRANSCENDENTAL_BITS = 8192  # the same, at the points that the solvers find

# The decision procedure. Beyond these a step is skipped, and a later method may still decide.
SIDE_QUESTION_ROUNDS = 1  # an analysis asks hundreds of questions, and can do without any one answer
MAX_CHECKS_A_ROUND = 6  # exact checks of guessed points are dear, and the first guesses best
NESTED_ROOT_TRIES = 20  # points tried before nested roots become equations of high degree
MAX_COPIES = 5  # "at least k points" multiplies the variables by k
MAX_GOALS = 32  # each goal is lowered on its own
MAX_EXPONENT_CHOICES = 6  # each choice of values for the exponents is a whole problem
MAX_CHOSEN_EXPONENT = 10  # it becomes the degree of a polynomial
MAX_ROOT_DEGREE = 60  # x^0.317 is a root of degree 1000, and is better treated as an exponential
MAX_EXPONENTIAL_MULTIPLE = 12  # exp(p/q u) as a power of exp(u) has degrees p and q
MAX_REFINEMENTS = 16  # each round of numerical bounds on exp makes the next formula longer
MAX_CELL_VARIABLES = 3  # cells cost doubly exponentially in the variables; counts get them anyway
MAX_PROMPT_CELL_VARIABLES = 4  # with more, the cells of a count wait until the other methods have failed
FIRST_TRIES = 100  # small points tried in a case before the solver starts
FIRST_CASES = 10  # and the number of cases that get such tries
MAX_ELIMINATION_CASES = 150  # beyond this, the solver splits better than we do
MAX_SUBSTITUTED_TERMS = 30_000  # the estimated size of a substitution's result
MAX_EXPANDED_BRACKETS = 5000  # estimated terms of an atom, beyond which its sums are first kept whole
MAX_SHORT_BOUND = 3  # terms of a bound, such as p + q < 1, that every question about a sign may use
MAX_BOUND_CHOICES = 3  # variables that a longer bound is solved for in turn
MAX_SCALED_TERMS = 400  # a longer polynomial is not searched for factors to absorb
MAX_ABSORBED_FACTORS = 4  # each candidate costs a substitution in the whole formula
MAX_KEEPING_INEQUALITIES = 3  # absorbing a factor gains nothing if more than these keep it
MAX_NAMED_ROOTS = 4  # the arrangements of real and complex roots multiply with the degree
MAX_NAMED_POLYNOMIALS = 2  # and with each further polynomial
MAX_GUESSED_SOLUTIONS = 12  # closed forms tried as points, shortest first
MAX_GUESSED_SYSTEMS = 4  # choices among alternative equations multiply
MAX_ISOLATED_VARIABLES = 9  # before all but one are eliminated
MAX_CROSSING_LINES = 40  # lines on which a change of sign is sought
POINTS_COMPARED = 25  # the simplest of so many points is shown; more seldom give a simpler
ROUNDING_STEPS = 300_000  # of Z3, for a nicer point where one is known already
MAX_SLICE_DIMENSION = 2  # a slice must be cheap enough to try many
MAX_THRESHOLD_PROJECTION = 200_000  # a larger one gives no threshold that could be printed
MAX_THRESHOLD_TERMS = 30  # nor does a longer polynomial
MAX_FREE_PROJECTION_DEGREE = 4  # up to this degree a short projection needs no limit
MAX_CONSEQUENCES = 8  # each consequence by calculus is a question of its own
MAX_BISECTED_VARIABLES = 3  # the boxes multiply with each variable
FEW_BOXES = 200  # tried before the theorems of calculus
MAX_BOXES = 1500  # and after them
MAX_COUNTING_BOXES = 150  # to isolate the roots in one variable
MAX_SIGN_CHART_BOXES = 70  # to find where a function of one quantity has which sign
MAX_SLOPE_ORDER = 7  # the order of contact up to which a touching inequality is proved
MAX_SLOPE_SIZE = 250  # derivatives swell, and their bounds with them
MAX_SIGN_CHARTS = 4  # each is a bisection
MAX_ROLLE_ROOTS = 4  # each further root needs a further derivative
MAX_LIMIT_STEPS = 1500  # terms that keep cancelling may never give a leading one
MAX_LIMIT_DEPTH = 60  # well within Python's stack
MAX_LIMIT_SIZE = 600  # L'Hopital's rule swells a formula that it does not simplify

# Solving with symbolic parameters. Beyond these the equations stand as they are, and the result says so.
MAX_DECOMPOSITION_STEPS = 120  # more steps mean more cases than a reader would follow
MAX_EQUATION_TERMS = 250  # Euclid's algorithm swells from here on
MAX_CRAMER_SIZE = 4  # every subset of so many unknowns is tried
MAX_INVERSION_STEPS = 60  # each kink splits a system in three
MAX_ELIMINATION_ORDERS = 4  # each choice of the last unknown is a whole decomposition
GENERIC_ALLOWANCE = 20  # times the steps and terms above, where no special parameter values are followed
MAX_QUESTION_WEIGHT = 420  # terms times degree; Z3's step limit does not bound its time beyond it
MAX_TRANSCENDENTAL_WEIGHT = 50  # the axioms of exp multiply the cost
MAX_WASTED_WEIGHT = 1000  # a solver that keeps failing on one ring is asked no more
SIGN_SAMPLES = 60  # points that may show both signs, before abbreviations are written out in vain
MAX_TABULATION_RUNS = 500  # each sign that is asked for triples the runs
MAX_TABULATED_TERMS = 120  # a longer condition could not be printed in a table
MAX_INTRICATE_TERMS = 6  # Z3 stalls on the zeros of a polynomial with more terms than this
MAX_LEAST_DEGREE = 3  # and a higher degree than this in every variable
MAX_HERMITE_ORDER = 6  # degree plus conditions; the minors swell fast
MAX_HERMITE_CONDITIONS = 2  # each triples the Tarski queries
MAX_HERMITE_WEIGHT_TERMS = 30  # the conditions multiply every entry of the form
MAX_HERMITE_TERMS = 1500  # in all entries, before any determinant is taken
MAX_ELIMINATIONS = 12  # every formula is rewritten in each, to find its shortest form
MAX_DIVISIONS = 2  # variables in which one equation is tried as a divisor
MAX_REWRITING_TERMS = 60  # a longer equation shortens nothing

# Equilibria at numbers. Beyond these, elimination gives way to bisection, which says what it left open.
ELIMINATION_DEGREE = 64  # a step of this degree takes about a second, and so do many smaller ones
FACE_ELIMINATION_DEGREE = 36  # enough for the closed forms that are printed; there may be hundreds of faces
MAX_SEARCHED_BOXES = 1_000_000  # some tens of seconds
FEW_SOLUTIONS = 27  # with no more than these, elimination may still end where bisection did not
MAX_BOUND_STEPS = 300_000  # of Z3, for one linear question
MAX_NAMED_ENTRIES = 10  # distinct ones of a Jacobian, for its repeated eigenvalues to be found by factoring
MAX_TERM_ESTIMATES = 16  # each sum in a denominator multiplies them

# Bifurcations and regions at numbers. Beyond these another exact way is taken, or a search that says so.
MAX_PLANAR_STATES = 2  # with more, the states that linear equations fix are put into the Jacobian
MAX_SMALL_STATES = 4  # with more, or with forces, that comes before any other elimination
CRITICAL_DEGREE = 200  # of an elimination for cusps, or in three forces; some tens of seconds
MAX_HURWITZ_SIZE = 100_000  # a bound on its terms; a larger determinant takes minutes to form
MAX_CURVE_SIZE = 2500  # the product of a curve's two degrees; cutting the plane by a larger one takes minutes
MAX_PROJECTED_TERMS = 60  # a longer Hurwitz determinant is first searched for a proof that it has no zeros
MAX_BERNSTEIN_WORK = 30_000_000  # additions for that proof; some seconds
MAX_BERNSTEIN_DEPTH = 20  # halvings for each variable; a part that needs more holds a solution, most likely

# The numerical search, which says that it may have missed solutions.
NEWTON_STEPS = 70  # enough for the linear convergence at a multiple root
NEWTON_PATIENCE = 25  # a start that is not near a solution by then is given up
SEARCH_STARTS = 1000  # for each unknown; they run as one array
MAX_UNPROVED_POINTS = 12  # more in one case look like a continuum
MAX_FAILED_SEEDS = 8  # after so many, seeds in flat places count as strays
MAX_SWITCHES = 3  # each step triples the parts; further ones stay in the formulas
MAX_SEARCHED_POINTS = 60  # periodic equations have no end of solutions
MAX_SIMPLE_SEEDS = 100  # of a search for simple solutions only; more are a cloud
MAX_STRAY_SEEDS = 24  # seeds that rounding made are followed only by sample
MAX_FRUITLESS_SEEDS = 3  # a multiple root has a cloud of seeds
MAX_EXPANDED_TERMS = 400  # a longer equation is searched as it stands
MAX_SEARCHED_FACES = 6  # each unknown that may be zero doubles the cases
SWEEP_STARTS = 24  # at each value; neighbours' solutions supply the rest
MAX_SWEEP_ROUNDS = 300  # a solution spreads by one value a round
MAX_SWEPT_POINTS = 60  # at one value
MAX_ROOT_INDICES = 100  # their product multiplies every degree: x^1.188 is left to the search
MAX_ORBIT_STEPS = 20_000  # an orbit that needs more is stiff, and is drawn as far as it got
BASIN_ROUNDS = 7  # ever longer integrations, for the starts that have not settled
MAX_BASIN_STEPS = 200_000  # in one round, for one start

# Limit cycles. The result names a branch that one of these has cut short.
CYCLE_STARTS = 10  # scattered starts at the given values, besides those near each equilibrium
CYCLE_PROBES = 8  # further values in a range at which orbits are simulated, to find detached branches
SETTLING_STEPS = (500, 1000, 2000, 4000, 8000, 16_000)  # an orbit is examined after each; a turn takes 50
MAX_CLOSING_STEPS = 100_000  # of the accurate run that tells whether an orbit closes; a turn takes 1000
MAX_CYCLE_PIECES = 1500  # of a mesh; a spike takes about 15
MAX_BRANCH_STEPS = 1000  # an ordinary branch takes 50, and a canard some hundreds
MAX_CRAWLING_STEPS = 100  # short ones that leave the parameter as it is: a very stiff canard has thousands
MAX_CYCLE_BRANCHES = 40  # a chaotic range has no end of them
MAX_DOUBLINGS = 2  # so many are followed, and one more is located; the rest of a cascade is 5% of it
MAX_FORKS = 4  # that are followed from one branch: near a saddle-focus loop it doubles without end
MAX_SCOUTED_HOPF_POINTS = 2  # for each equilibrium: the nearest, over all parameters

# Validated integration. Beyond these a claim is undecided, and says how far its orbit was followed.
ORBIT_BITS = 128  # two words, which cost Arb little more than one
ORBIT_ACCURACIES = ((20, 1e-12), (32, 1e-27))  # the order, and the relative error of a step; tried in turn
ORBIT_WORK = 4_000_000  # steps times their order and their cost: about half the default time
MAX_CONTACT = 14  # Taylor coefficients that may vanish where two sides touch
MAX_EXACT_CONTACT = 3  # of those, the highest that is worked out as a formula
MAX_TIME_PIECES = 4000  # intervals that are halved
MAX_TIME_HALVINGS = 34  # of one step, which is about as far as its digits go
MAX_TAIL_TRIES = 10  # traps in which a statement is tried for all later times
LEAST_OSCILLATING_STEPS = 500  # before an orbit that shows no damping is given up
LEAST_STEPS_AHEAD = 200  # before a trap is sought that would spare the rest of the way to a far time
MAX_ESCAPE_TRIES = 3  # each needs a proof on every face of a box
MAX_CORRECTION_STEPS = 1000  # beyond those that refuted the claim
SCOUTED_ORBITS = 150  # followed in floating point, in search of a counterexample
SCOUTED_UNSETTLED = 12  # of those, how many may oscillate or fail, which is slow
MAX_PROVED_ORBITS = 3  # of those, how many are then followed in ball arithmetic

# The analysis. Beyond these a part is left out, and the result says so.
MAX_BOUNDED_STATES = 10  # each doubles the faces of the domain
MAX_UNSTRUCTURED_STATES = 3  # up to here equilibria and the conditions of Hurwitz are short as they stand
FEWEST_GROUPED_TERMS = 2  # saved by keeping the sums of a model whole; with fewer, results are short anyway
MAX_SEARCHED_STATES = 5  # beyond it an epidemic is left to its structure, even if that solves only a part
MAX_DETERMINANT_STATES = 6  # a general determinant of more is of no use
MAX_STARRED_TERMS = 400  # a longer formula is not evaluated on a family
MAX_SHORTENED_TERMS = 120  # terms times equations, for the search for a shorter form
MAX_CHARACTERISTIC_TERMS = 300  # a longer characteristic polynomial is not factored
MAX_LYAPUNOV_STATES = 4  # the coefficient needs two symbolic complex inverses
MAX_COMPLEX_TERMS = 400  # and is given up once a part of it is so long
MAX_UNFOLDINGS = 10  # pairs of parameters tried for a point of codimension two
MAX_SOLVED_PARAMETERS = 2  # a condition is solved for so many parameters, and no more
MAX_PARAMETRISATIONS = 3  # each attempt solves a system
MAX_LOCUS_TERMS = 40  # a longer equation is not solved for parameters
MAX_IMPLICIT_TERMS = 80  # the resultants that free a locus of the states swell beyond it
MAX_LOCUS_DEGREE = 12  # beyond it, the points of a locus are not solved for at the values
MAX_DULAC_PAIRS = 30  # pairs of terms that the exponents are chosen to cancel
MAX_DULAC_PROOFS = 3  # multipliers that go to the solver
MAX_OPTIMUM_CANDIDATES = 8  # each is compared with every other
MAX_INVERTED_SIZE = 200  # larger groups are not shown to take all values
MAX_SUPPORTS = 300  # subsets of states tried for a conservation law with no minus sign
MAX_HYPOTHESIS_OPERATIONS = 60  # a longer hypothesis on F and V is stated, and not put to the solver
MAX_COUNTED_DEGREE = 3  # beyond it the signs of the coefficients give too many cases for a table
MAX_UNIT_CHOICES = 60  # sets of units compared for the shortest scaled model

# The long run. Beyond these a theorem is not proved, and the result says so.
LONG_RUN_QUESTIONS = 1500  # to the decision procedure, for one statement; most take a millisecond
LONG_RUN_FAILURES = 5  # questions that it leaves open; each costs all the steps of a round
UNASKED_QUESTIONS = 300  # the same two for all the theorems of `derive` together
UNASKED_FAILURES = 2
MAX_UNASKED_HYPOTHESIS = 40  # operations in a condition of existence or stability that a theorem assumes
MAX_MINOR_SIZE = 150  # a longer coefficient or minor in the rate of a function is slow to sign
LONG_RUN_SAMPLES = 6  # scattered parameter values at which a counterexample is sought
MAX_LIGHT_FACT = 8  # a longer hypothesis is left out at first, since most signs do not need it
MAX_PLAIN_FACTS = 70  # longer hypotheses join only the questions on which a whole theorem rests
MAX_HURWITZ_BLOCK = 5  # states in a block with both signs whose stability is put to the solver
MAX_ELIMINATED_VIEWS = 9  # choices of the states that the constant totals stand in for
BOUND_ROUNDS = 3  # each bound on one state may tighten those on the others
MAX_WEIGHT_CHOICES = 20  # sets of coefficients that the weights of a Lyapunov function may cancel
MAX_WEIGHTED_FACE = 3  # states whose Perron vector is written out; longer ones swell
MAX_BALANCED_TERMS = 6  # gains that a bounded total cancels in turn
MAX_UNASKED_STATES = 9  # beyond it `derive` proves only that orbits are bounded
MAX_CENTRED_STATES = 7  # and beyond this it seeks no Lyapunov function for an endemic state
MAX_CENTRES = 4  # equilibria about which a function with compact sublevel sets is sought
MAX_ATTRACTING_FACES = 7  # faces searched for a stable equilibrium

# The audit. The time limit of a claim ends the rounds; the other limits cost only a correction or a remark.
QUICK_ROUNDS = 2  # before numerical evidence is gathered
ALL_ROUNDS = 8  # more than any time limit allows
MAX_LISTED_COUNT = 4  # in arithmetic between counts, larger ones are unknown
MAX_PIVOTS = 2  # states by which the null vectors of an invasion are scaled in turn
MAX_KNOWN_SIZE = 30  # a longer hypothesis is not used to shorten the meaning of a word
MAX_SHOWN_COUNT = 64  # each count at a counterexample is checked in turn
MAX_SIGNED_FORMS = 3  # each must be proved
MAX_CORRECTED_NODES = 600  # trying every slip takes time quadratic in them
MAX_STRAY_BASES = 16  # their products are tried as lost factors
MAX_INEQUALITY_TRIES = 4  # each candidate hypothesis must be proved
MAX_CORRECTED_COUNT = 9  # each count is tried in turn
MAX_BOUND_TRIES = 3  # each candidate bound must be proved
MAX_RESTATED_CASES = 8  # each corner doubles the branches
MAX_SQUARED_FRACTIONS = 4  # every subset of them is tried
MAX_PAIRED_CONDITIONS = 60  # every pair of them is tried
MAX_VALUE_FORMS = 3  # each form of the true value must be proved
CORRECTION_SAMPLES = 80  # they sift the candidates before any is proved
SAMPLES_WITH_COUNTS = 20  # a count at a point solves a system
SAMPLES_FOR_EQUATIONS = 20  # a wrong equation fails at almost any point
EVIDENCE_POINTS = 200  # tried for an undecided claim

# What is worth printing. A longer formula is named, left in another form, or left out.
MAX_BOUND_TERMS = 5  # for a condition to be solved for its one variable
MAX_SPLIT_TERMS = 16  # for the search for two short sides
MAX_TWO_SIDED_LENGTH = 16  # a longer condition is compared with 0
MAX_DIVIDED_TERMS = 4  # for a fraction to be written term by term
MAX_DETERMINANT_LENGTH = 120  # about three lines
MAX_DISCRIMINANT_TERMS = 150  # about half a page
MAX_EXISTENCE_TERMS = 25  # in a condition for an equilibrium to exist
MAX_UNNAMED_OPERATIONS = 11  # a longer condition in a table gets a name
MAX_ROW_ALTERNATIVES = 2  # the row with the most, if it has more, reads "otherwise"
MAX_CASES_WITH_STABILITY = 12  # a longer table only counts
MAX_STABILITY_OPERATIONS = 30  # for a condition of stability to enter the table
MAX_TABLE_CASES = 24  # about a page
MAX_EIGENVALUE_LENGTH = 24  # under the root; else trace and determinant serve
MAX_UNNAMED_ENTRY_LENGTH = 2  # where entries of J are named, longer ones are
MAX_UNNAMED_FACTOR = 4  # operations in a factor that every route of infection would repeat
MAX_UNNAMED_ROUTE = 10  # operations in a route of infection that is written without its times
MAX_UNNAMED_COEFFICIENT = 5  # operations in a sum of times
MAX_UNNAMED_DENOMINATOR = 28  # operations in a factor of an endemic state
MAX_NAMED_BLOCK = 5  # states, for Hurwitz's conditions in named entries
MAX_QUANTITY_LENGTH = 200  # of a coefficient of a normal form
MAX_CONDITION_OPERATIONS = 250  # in the condition for a bifurcation
MAX_EULER_TERMS = 4  # for a multiple root's condition to be shortened by Euler's identity
MAX_EULER_FORM = 6  # terms in that shorter condition
MAX_LOCUS_LENGTH = 120  # operations in a parameter's critical value
MAX_PRINTED_LOCUS_TERMS = 30  # in a locus that is free of the states
MAX_EXACT_DEGREE = 30  # a coordinate of higher degree is given in digits only
MAX_FIELD_DEGREE = 130  # in a larger field, even finding that degree is slow
MAX_YIELD_SIZE = 80  # of the formula of a greatest yield or profit
MAX_EXACT_VALUE_SIZE = 20  # a longer number is given in digits
MAX_SIGNED_FORM_SIZE = 120  # a longer one makes no sign evident
MAX_PROOF_FORM_SIZE = 120  # a longer factored form helps no reader
MAX_PROOF_FORMS = 6  # in the proof of one claim
MAX_HYPOTHESIS_SIZE = 250  # of a hypothesis that is offered
MAX_TRUE_VALUE_SIZE = 200  # of a derived value that is offered
MAX_SHOWN_SIDES = 6  # values shown at a counterexample
MAX_SHOWN_RATE = 30  # size of a linear Lyapunov function, or of its rate, that a proof spells out
MAX_PRINTED_CONTROL_SIZE = 120  # of a singular control, or of a root for the steady optimum
MAX_STEADY_CONDITION_SIZE = 40  # of the condition for a steady optimum to be interior

# Optimal control
MAX_SINGULAR_ORDER = 2  # that of a tax, which steers the effort that steers the stock
MAX_ARC_SIZE = 4000  # of what is left to solve along a singular arc or for a steady optimum
MAX_CONCAVITY_SIZE = 200  # of a formula whose sign is put to the solver
MAX_CONCAVE_VARIABLES = 5  # each principal minor of the Hessian needs a proof
COARSE_CONTROL_STEPS = 30  # for the searches from several starts
CONTROL_STEPS = 150  # a multiple of those
MAX_CONTROL_ITERATIONS = 400  # a singular arc converges slowly, and has four digits by then
CONTROL_RESTARTS = 3  # L-BFGS-B can stall at a switch, and goes on once its memory is cleared
MAX_PATH_STEPS = 6000  # of Runge-Kutta, and nodes of collocation

# Unmarked manuscripts. Beyond these a reading or a slip is not found, and its formula is left unchecked.
READING_SAMPLES = 16  # points at which a formula is tried under each reading
THEOREM_SAMPLES = 160  # the same for a condition, which only some of them meet
MAX_SAMPLING_STEPS = 24  # of Gauss-Newton; a start that needs more is dropped
MAX_ENUMERATED_STATES = 14  # each doubles the faces that are looked at
MAX_FACES = 24  # on each of which equilibria are sought
MAX_SLIP_NODES = 400  # in a formula and its definitions; each has a hundred ways to be misprinted
MAX_TRIED_SYSTEMS = 4  # for one formula, apart from their variants

# Shares of a claim's time limit in a manuscript that has no marks. On real papers nearly every proof takes
# under a second, and a minute must do for them all. A suspected error is worth more, and needs its correction
# proved.
SHARE_FOR_A_GUESS = 0.1
SHARE_FOR_A_SUSPECT = 0.4
SHARE_FOR_ALL_GUESSES = 4  # so that each of a short paper gets more
