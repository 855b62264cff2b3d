function irfmatch_start(folder, dynare)
  % Offer what Dynare's users take for granted, and go to the model's folder.
  warning('off', 'all');
  for package = {'statistics', 'optim'}
    try
      pkg('load', package{1});
    end
  end
  if ~isempty(dynare)
    parts = {'', 'accessors', 'optimization', 'distributions', 'lmmcp', 'utilities/general', ...
             'ms-sbvar', 'utilities/version', 'missing/contains', 'missing/struct2array', ...
             '../mex/octave'};
    parts = strcat([dynare, '/'], parts);
    addpath(parts{cellfun(@isfolder, parts)}, '-end');
  end
  irfmatch_solvers('fsolve', @fsolve);
  irfmatch_solvers('fzero', @fzero);
  addpath(fullfile(fileparts(mfilename('fullpath')), 'solvers'));
  cd(folder);
  setappdata(0, 'irfmatch_path', strsplit(path(), pathsep()));
end
