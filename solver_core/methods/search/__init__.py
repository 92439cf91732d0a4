"""Branch and price, for every objective that weighs or caps the worst case.

How a bound is found:

1. A plan's worst cost is at least its mean cost over any weighted set of scenarios. Those weights add up to
   one weight on each cell of the lattice, and for fixed cell weights the plan DP finds the cheapest plan
   exactly. Its value, less a refund for the cap, is a Lagrangian bound. See `duals`.
2. Any weights give a valid bound. The best ones are the duals of a restricted master LP, which mixes the
   known plans against the known scenarios. The DP prices out new plans for it, and a longest path separates
   new scenarios. See `column_generation` for those rounds, and `relaxation`, which runs them on a region.
   The LP is `master`, with its compiled part `master_lp` and the `simplex`.
3. The best mix of plans is seldom a plan. Reduced-cost fixing narrows the region, and then a branch splits
   it. The lowest bound of any open region is the solve's bound. See `tree` and `branching`.
4. Where that stalls, the scenarios follow the plan's orders in place of fixed periods, and the DP remembers
   the latest orders to price them. The bound is stronger and slower. See `aims` and `aimed_path`.
   Under a cap, the tree also splits on whether an order has too much at stake. See `stakes`.

`polish`, `levelling` and `windows` only look for better plans, and `run` shares the work out.
"""
