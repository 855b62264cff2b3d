"""From the keys of a study file to the plan of its kind. What is left over is reported."""
