function value = irfmatch_solvers(name, value)
  % Keeps Octave's own solvers, which those in solvers/ hide, and the switch `precise`.
  persistent kept = struct('precise', false);
  mlock();
  if nargin == 2
    kept.(name) = value;
  end
  value = kept.(name);
end
