function varargout = fsolve(f, start, varargin)
  % Octave's fsolve, which also passes on further arguments, as MATLAB's does.
  original = irfmatch_solvers('fsolve');
  if nargin == 1  % optimset asks for the defaults
    varargout = {original(f)};
    return
  end
  [f, options] = irfmatch_arguments(f, varargin{:});
  [x, residuals, flag, output, jacobian] = original(f, start, options);
  % Finite differences need more digits than the user's tolerance gives.
  for step = 1:6 * (flag > 0 && irfmatch_solvers('precise') && issquare(jacobian))
    trial = x - reshape(jacobian \ residuals(:), size(x));
    smaller = feval(f, trial);
    if ~(isreal(smaller) && norm(smaller(:)) < norm(residuals(:)))
      break
    end
    [x, residuals] = deal(trial, smaller);
  end
  varargout = {x, residuals, flag, output, jacobian};
end
