function states = irfmatch_script(code, given, is_last)
  % Run a model file's code in the base workspace, after making it and Dynare's structures `given`.
  % The code calls irfmatch_script(at, solves, is_last) in place of each Dynare statement.
  % `states` has the state at the latest call for each statement, and then the final one.
  global M_ oo_ options_
  persistent reached before stopped
  mlock();
  if nargin == 3
    if ~stopped
      others = cellfun(@(state) state.at ~= code, reached);
      reached = [reached(others), {present(code, before)}];
      stopped = is_last;
    end
    if stopped
      error('irfmatch:stop', 'The command at which values count is reached.');
    elseif given
      forget_steady_state();
    end
    return
  end
  prepare(given);
  [reached, stopped, before] = deal({}, false, struct('M_', M_, 'options_', options_));
  try
    evalin('base', code);
  catch failure
    if ~stopped
      rethrow(failure);
    end
  end
  states = reached;
  if ~stopped
    states{end + 1} = present([], before);
  end
end

function prepare(given)
  global M_ oo_ options_
  evalin('base', 'global M_ oo_ options_');
  draw_nothing();
  if isempty(M_)
    M_ = struct('fname', given.name, 'dname', given.name, 'H', 0);
  end
  for [list, kind] = given.lists
    M_.([kind, '_nbr']) = numel(list);
    M_.([kind, '_names']) = list;
    if given.padded
      M_.([kind, '_names']) = char(list);
    end
  end
  M_.orig_endo_nbr = M_.endo_nbr;
  if isempty(options_)
    try
      options_ = default_option_values(M_);
    catch  % Dynare is not installed.
      options_ = struct();
    end
  end
  [M_.params, M_.Sigma_e] = deal(given.param, given.Sigma_e);
  [oo_.steady_state, oo_.exo_steady_state] = deal(given.endo, given.exo);
  if given.is_unsolved
    forget_steady_state();
  end
  for k = 1:numel(given.names)
    assignin('base', 'irfmatch_result_', given.values{k});
    evalin('base', [given.names{k}, ' = irfmatch_result_;']);
  end
  evalin('base', strjoin([{'clear irfmatch_result_'}, strtok(given.unknown', '.')], ' '));
end

function draw_nothing()
  % A calibration script may plot, and there is no screen. Locked functions outlast `clear all`.
  persistent done = false;
  if done
    return
  end
  done = true;
  names = {'figure', 'subplot', 'plot', 'bar', 'scatter', 'surf', 'mesh', 'hold', 'grid', 'box', ...
           'axis', 'xlim', 'ylim', 'title', 'xlabel', 'ylabel', 'zlabel', 'legend', 'drawnow', ...
           'gca', 'gcf', 'set', 'clf', 'print', 'saveas'};
  for name = names(~isfile(strcat(names, '.m')))
    evalin('base', ['function varargout = ', name{1}, '(varargin), mlock(); ', ...
                    'varargout = cell(1, nargout); end']);
    feval(name{1});
  end
end

function forget_steady_state()
  % Code that reads Dynare's results must fail, and not get the initial values.
  global oo_
  oo_ = rmfield(oo_, intersect(fieldnames(oo_), {'steady_state'}));
end

function state = present(at, before)
  global M_ oo_ options_
  state = struct('at', at, 'folder', pwd(), 'options', struct());
  names = setdiff(evalin('base', 'who()'), {'M_', 'oo_', 'options_'});
  state.variables = irfmatch_get([names(:); {''}]);
  [state.param, state.Sigma_e] = deal(field(M_, 'params'), field(M_, 'Sigma_e'));
  [state.endo, state.exo] = deal(field(oo_, 'steady_state'), field(oo_, 'exo_steady_state'));
  options = changed(before.options_, options_);
  state.changed = [strcat('M_.', changed(before.M_, M_)), strcat('options_.', options)];
  for name = options
    state.options.(name{1}) = options_.(name{1});
  end
end

function value = field(structure, name)
  value = [];
  if isfield(structure, name)
    value = structure.(name);
  end
end

function names = changed(old, new)
  names = cell(1, 0);
  if isstruct(new)
    for [value, name] = new
      if ~isstruct(value) && ~isequaln(value, field(old, name))
        names{end + 1} = name;
      end
    end
  end
end
