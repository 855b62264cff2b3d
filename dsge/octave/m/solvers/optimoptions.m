function options = optimoptions(options, varargin)
  % MATLAB's newer way to set a solver's options, under the names that Octave knows.
  older = struct('functiontolerance', 'TolFun', 'steptolerance', 'TolX', ...
                 'maxiterations', 'MaxIter', 'maxfunctionevaluations', 'MaxFunEvals');
  if ~isstruct(options)
    options = struct();
  end
  for k = 1:2:numel(varargin)
    if isfield(older, lower(varargin{k}))
      varargin{k} = older.(lower(varargin{k}));
    end
  end
  options = optimset(options, varargin{:});
end
