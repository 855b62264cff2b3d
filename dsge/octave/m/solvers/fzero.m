function varargout = fzero(f, start, varargin)
  % Octave's fzero, which also passes on further arguments, as MATLAB's does.
  original = irfmatch_solvers('fzero');
  if nargin == 1  % optimset asks for the defaults
    varargout = {original(f)};
    return
  end
  [f, options] = irfmatch_arguments(f, varargin{:});
  if irfmatch_solvers('precise')  % for finite differences
    options.TolX = eps;
  end
  [varargout{1:max(nargout, 1)}] = original(f, start, options);
end
