"""The 24 BBOB functions as a suite in several dimensions, through `pip install ioh`."""

import ioh
import numpy as np

import delab

for function in range(1, 25):
    for dim in (2, 5, 10, 20):
        problem = ioh.get_problem(function, instance=1, dimension=dim)
        bounds = np.column_stack([problem.bounds.lb, problem.bounds.ub])
        delab.register_problem("bbob", function, bounds, f_opt=problem.optimum.y)(problem)
