function kept = irfmatch_context(name, names, folders, saved)
  % With arguments, build Dynare's structures for a model. Without, return them.
  persistent context
  mlock();
  if nargin
    if ~isempty(folders)
      addpath(folders{:});
    end
    context = loaded(saved);
    own = merged(struct('M_', struct(), 'options_', [], 'oo_', []), context.globals);
    context.globals = rmfield(own, {'M_', 'options_', 'oo_'});
    context.folder = pwd();
    context.M_ = describe(own.M_, name, names);
    context.options_ = merged(defaults(context.M_), own.options_);
    context.oo_ = merged(struct('steady_state', zeros(numel(names.endo), 1)), own.oo_);
    context.padded = context.M_;
    for [list, kind] = names
      context.padded.([kind, '_names']) = char(list);
    end
  end
  kept = context;
end

function state = loaded(saved)
  % Undo irfmatch_state.
  state = struct('globals', struct(), 'variables', struct());
  if ~isempty(saved)
    file = tempname();
    stream = fopen(file, 'w');
    fwrite(stream, saved);
    fclose(stream);
    state = load(file);
    unlink(file);
  end
end

function M = describe(M, name, names)
  % Auxiliary variables are added later, so the user's code sees none.
  M = merged(M, struct('fname', name, 'dname', name, 'aux_vars', []));
  for [list, kind] = names
    M.([kind, '_names']) = list;
    M.([kind, '_nbr']) = numel(list);
  end
  M.orig_endo_nbr = M.endo_nbr;
  if isfield(M, 'Sigma_e')  % It would not follow the parameters.
    M = rmfield(M, 'Sigma_e');
  end
end

function options = defaults(M)
  try
    options = default_option_values(M);
  catch  % Dynare is not installed.
    options = struct('solve_tolf', eps^(1/3), 'solve_tolx', eps^(2/3), 'debug', false, ...
                     'noprint', false, 'steady', struct('maxit', 50));
  end
  options.order = 1;
end

function first = merged(first, second)
  if ~isstruct(second)
    return
  end
  for [value, name] = second
    if isstruct(value) && isscalar(value) && isfield(first, name) && isstruct(first.(name))
      value = merged(first.(name), value);
    end
    first.(name) = value;
  end
end
