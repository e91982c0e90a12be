"""Every tolerance and limit of the solver, with its unit and the reason for its size.

They are numerical choices, and none comes from a regulation. docs/solver.md has the method.
"""

# What counts as large
# In variables. Below this, solving again costs less than a test of the last answer.
LARGE = 200
# In cells. A dense product of this size takes less time than scipy takes to begin a sparse one.
DENSE_CELLS = 10_000
# In answers. That is a day of 24 periods with a dozen runs each, in a few tens of MB.
ANSWERS_CACHED = 300

# Feasibility
TOLERANCE_MW = 1e-6  # MW. Results have six decimals, so less than this cannot be seen.
# In MW by which a checked answer may miss a balance or a limit, after all rounding.
CHECKED_MW = 10 * TOLERANCE_MW
FEASIBLE = 1e-8  # MW on a scaled row. It leaves two digits between a step's error and a result's.
# In MW. A violation this small may be rounding, so it is a stall and not an infeasibility.
DOUBTFUL = 1e-6
# In MW. Ten times FEASIBLE, so that whatever was left on a bound is seen to be there.
AT_BOUND_MW = 1e-7
NOISE = 1e-10  # MW/MW. A smaller sensitivity is the factorisation's rounding, and counts as 0.
BLAMED = 1e-6  # (a weight). A row with less has no part in an infeasibility, and is not named.

# Optimality
NO_SLOPE = 1e-9  # USD/MW. A reduced cost, a curvature or a price's effect below this is rounding.
NO_GAIN = 1e-7  # USD. A smaller improvement is rounding, and following it could cycle.
NO_RELATIVE_GAIN = 1e-10  # of the cost. It plays the part of NO_GAIN for a large objective.
SAME_PRICE = 1e-6  # USD/MW. Prices have six decimals, so a smaller difference does not show.
# In USD/MW. An earlier answer has the error of its own loss iteration, so twice SAME_PRICE.
STILL_OPTIMAL = 2e-6
# In USD/MW, and a share of the terms: the error of a sum in double precision.
ROUNDING = (1e-10, 1e-12)
# In USD/MW, and a share of the terms, by which checked prices may miss optimality.
SUPPORTED = (1e-5, 1e-7)
ABSURD_RATIO = 1e3  # times the dearest offer. Only a loss that nothing supplies has such a price.

# The active-set method
EMPTY_ROW = 1e-6  # (a coefficient). Scaling a row with none larger would only magnify its noise.
LEAST_PIVOT = 1e-9  # (a coefficient). Dividing by less would lose most of a double's digits.
BASIS_RANK = 1e-10  # (a QR diagonal). A column with less adds nothing to the first basis.
HINT_WEIGHT = 1e-2  # (a factor). A hinted variable on a bound enters the basis after those off one.
OVERSHOOT = 1e-10  # MW past a bound that the ratio test allows, to pick a larger pivot (Harris).
STEPS_PER_REFRESH = 60  # steps. Then the basis is inverted afresh, before its updates drift.
STEP_LIMIT = (1000, 20)  # steps, and more for each variable. A search that needs more is cycling.
FRUITLESS_ROUNDS = 20  # rounds with no gain. Then the interior-point method takes over.
# In steps of no length. Then the entering variable is drawn at random, to end a cycle.
DEGENERATE_STEPS = 10
# In USD/MW, and a share of the duals: the most slope that a stuck search may ignore.
MOST_BLUR = (1e-7, 1e-9)
# In USD/MW added to each dual step's price. It favours large pivots, and is below SAME_PRICE.
PIVOT_PRICE = 1e-7
PRICED_CANDIDATES = 100  # variables. Steepest-edge pricing of more costs more than it saves.
# In variables. A long dual step seldom passes more bounds, so the rest go unsorted.
SORTED_CANDIDATES = 200
WILD_RESPONSE = 1e3  # MW/MW. A basis that follows a move by more makes Newton steps crawl.
# A share of each diagonal entry, of the largest, and a floor: keeps a flat Hessian invertible.
RIDGE = (1e-9, 1e-13, 1e-20)
# A share of the curvature. A smaller ridge is left out of a step's length, which is then exact.
RIDGE_MATTERS = 1e-6

# The Frank–Wolfe start, and the interior-point method
MANY_MOVES = (30, 400)  # variables, or one in so many. Fewer are quicker moved one at a time.
FRANK_WOLFE_ROUNDS = 30  # rounds. It is only a start, and its later rounds gain little.
INTERIOR_ACCURACY = 1e-11  # (Clarabel's tolerances). Its answer must already meet FEASIBLE.
INTERIOR_VARIABLES = 300  # variables freed at first, since the Hessian that Clarabel gets is dense.

# Adding violated limits
LIMITS_ADDED = 15  # limits a round, or half as many as are in. Mending the worst mends most others.
LIMITS_LOOKED_AT = 3  # times as many, so that enough are left once near duplicates are dropped.
# A share of the violation. A limit of the same size within this is the same one in another state.
ALIKE = 0.97
AMPLE_MW = 2  # MW of room. A limit with more is dropped between rounds, which move flows by less.

# Losses
LOSS_ROUNDS = 200  # rounds. A few are usual, so this many means that the losses do not converge.
# In rounds. Convergence is quadratic, so a later round is a seesaw between vertices.
UNDAMPED_ROUNDS = 12
# A share of the mean price, added to the curvature for each UNDAMPED_ROUNDS, to end a seesaw.
DAMPING = 0.02
# In MW. A late seesaw this small comes from the rows' tolerance, and is accepted.
SEESAW_MW = 20 * TOLERANCE_MW
# In halvings of a step with no solution. Then it returns to the last tangent that had one.
BACKTRACKS = 8
# In MW. Within this of a tangent's point, its factorisation serves the first round.
REUSE_TANGENT_MW = 1e-3
# In MW. After a longer move the marginal offers are likely to change, so Newton fails.
NEWTON_RANGE_MW = 20
NEWTON_STEPS = 8  # steps. Each costs a tenth of a round, so more would cost a whole one.
NEWTON_STILL_MW = 1e-8  # MW. A hundredth of TOLERANCE_MW, so that the next round is the last.
NEWTON_RANK = 1e-11  # of the largest singular value. Less is a row that depends on the others.
SEGMENT_GAP_MW = 1e-7  # MW between a piecewise loss and its model. It cannot show in a result.
# A factor. The test takes injections as linear in the angles, which is only nearly so.
CONVEXITY_MARGIN = 2
STIFFEST = 1e3  # times the worst curvature. More would add nothing but ill conditioning.
NUDGE_MW = 0.5  # MW. Enough to leave a saddle point, and too little to jump to another optimum.
NUDGED_DIRECTIONS = 4  # directions of each kind. Each costs a whole solve.

# Losses that nothing can supply
NO_SUPPLY_MW = 1e-9  # MW. An island whose offers add up to less can supply no loss.
NO_LOSS_MW = 1e-8  # MW. A loss below FEASIBLE is invisible to the balance.
NO_FLOW_MW = 1e-11  # MW. A smaller flow is rounding, and needs no holding.
# A share of the last round's flow. A tangent to r·F² = 0 gives a half, give or take rounding.
HALVING = (0.3, 0.8)
HALVINGS = 4  # rounds in a row. An ordinary flow may halve once or twice by chance.
LEAST_MOVE_MW = 1e-2  # MW. It gives the test of a gain for each MW moved a floor.

# Ties and prices
TIE = 30  # times the rounding of a reduced cost. Equal offers differ by several such errors.
MARGINAL = 1e-3  # USD/MW. A basic variable with a larger reduced cost is no measure of the error.
# A share of the dearest variable of one rank. With less weight, one could pass for rounding.
LEAST_RANK_WEIGHT = 1e-4
TIE_RANK = 1e-9  # of the largest singular value. Less is a direction in which nothing binds.
TALL = 50  # rows for each column. Then the small square AᵀA is tested before any SVD.
# A share of the largest eigenvalue of AᵀA. Squaring halves the digits, so less is unclear.
CLEAR_RANK = 1e-12
# A factor. With TIE_RANK, it makes a flow that moves under 1e-7 MW/MW count as still.
FLOW_WEIGHT = 1e-2
NO_EFFECT = 1e-7  # USD/MW. A price, or a direction's effect on prices, below this does not count.
# In USD/MW. It stands in for infinity, so that an unbounded choice is seen and refused.
NO_BOUND = 1e12
WALLS_ADDED = 20  # conditions a round, or half as many as are in, as with LIMITS_ADDED.
