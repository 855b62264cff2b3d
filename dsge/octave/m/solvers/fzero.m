function varargout = fzero(f, start, options, varargin)
  % Octave's fzero, which also passes on further arguments, as MATLAB's does.
  original = irfmatch_solvers('fzero');
  if nargin == 1
    varargout = {original(f)};
    return
  end
  if nargin < 3 || isempty(options)
    options = struct();
  end
  if nargin > 3
    f = @(x) feval(f, x, varargin{:});
  end
  if irfmatch_solvers('precise')  % for finite differences
    options.TolX = eps;
  end
  [varargout{1:max(nargout, 1)}] = original(f, start, options);
end
