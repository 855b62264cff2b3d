function ys = add_auxiliary_variables_to_steadystate(ys, varargin)
  % Old steady-state files call this function of Dynare's. Those variables are added later.
end
