"""A Bayesian Bass forecast, for sales that wander from the curve.

Sales follow a Bass curve on a clock of their own, whose speed takes a random walk. Given q/p and
the market, the totals so far say exactly where that clock stood in each period, and a Kalman filter
says how likely such a clock is. That leaves two unknowns to sample. docs/forecasting.md has the
whole model.
"""
