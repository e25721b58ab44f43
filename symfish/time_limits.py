"""The seconds that each kind of work may take, unless `timeout` or `--timeout` says otherwise."""

CLAIM_TIMEOUT = 30.0  # each claim of an audit
SECTION_TIMEOUT = 30.0  # each section of `derive`, and each reduction that it tries unasked
PROOF_TIMEOUT = 10.0  # the steps that a report shows for a claim that is verified already
MANUSCRIPT_TIMEOUT = 120.0  # recognising the formulas of a manuscript that has no marks
GAME_TIMEOUT = 60.0
EQUILIBRIA_TIMEOUT = 60.0
BIFURCATIONS_TIMEOUT = 120.0
CYCLES_TIMEOUT = 120.0
FIGURE_CYCLES_TIMEOUT = 30.0  # the figure then shows the cycles that were found
REGIONS_TIMEOUT = 300.0
