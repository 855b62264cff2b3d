function irfmatch_start(folder, dynare)
  % Offer what Dynare's users take for granted, and go to the model's folder.
  warning('off', 'all');
  try
    pkg('load', 'statistics');
  end
  if ~isempty(dynare)
    parts = {'', 'optimization', 'distributions', 'lmmcp', 'utilities/general', '../mex/octave'};
    parts = strcat([dynare, '/'], parts);
    addpath(parts{cellfun(@isfolder, parts)}, '-end');
  end
  cd(folder);
end
