"""The bounds that several stages share, each with its reason."""

FEWEST_ROWS = 5  # fewer show no pattern. What may be shown of a few people is in _privacy.py
FEWEST_A_SIDE = 10  # people in each cell of a comparison: fewer give no usable error
LARGE_LEVEL = 30  # rows, from which a level's own spread and shape can be judged
LONG_CATEGORY = 30  # levels: more are titles, teams or names, and no scale or set of outcomes
MOST_COLUMNS = 40  # where each costs a fit, only those that matter most are tried
SMALL_SHARE = 0.05  # of the rows
SLIPS = 0.04  # of the rows: two records of one fact disagree in a few. More can inform a gap
NOTICEABLE = 0.01  # of the target: reports give a mean gap to a point or better
LEVEL = 0.05  # of every test, and so 95% for every interval
POWER = 0.8  # how often a gap must be found, to count as one that could not be missed
CLEAR = 0.001  # the p-value at which a freer model fits clearly better
SOME_SIGN = 0.2  # and the one at which something is worth allowing for, if that does no harm
CLIPPED = 4.0  # deviations at which residuals are cut off, so that one outlier is no level's effect
AIC_PENALTY = 2.0  # the deviance that one more parameter must gain, by Akaike's criterion
LARGEST = 1e100  # the square of a larger number could overflow
MAX_EXPONENT = 300.0  # a float holds its exponential, and that one's square
