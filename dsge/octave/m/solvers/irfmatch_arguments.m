function [f, options] = irfmatch_arguments(f, options, varargin)
  % A solver's function with its further arguments bound, and its options as a struct.
  if nargin < 2 || isempty(options)
    options = struct();
  end
  if nargin > 2
    f = @(x) feval(f, x, varargin{:});
  end
end
