"""A typed plan for each kind of study, and the stages that carry it out.

A plan holds only what its kind uses, and knows nothing of TOML or of flags.
"""
