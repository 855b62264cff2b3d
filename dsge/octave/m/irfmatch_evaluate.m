function [results, problem] = irfmatch_evaluate(request, points, job)
  % Call the user's function at each column, each time from the same state.
  % The functions below have a prefix, since they would hide the user's of the same name.
  % `request` is the job's number and the switch `precise`. The job itself is sent only once.
  persistent jobs
  mlock();
  if nargin == 3
    jobs{request(1)} = job;
  end
  job = jobs{request(1)};
  irfmatch_solvers('precise', request(2));
  context = irfmatch_context();
  count = context.M_.param_nbr;
  results = NaN(job.outputs, columns(points));
  problem = '';
  for k = 1:columns(points)
    if job.stateful
      irfmatch_forget(job, context);
    end
    irfmatch_globals(context, points(1:count, k));
    try
      [values, flag] = feval(['irfmatch_', job.kind], job, points(count + 1:end, k), context);
      values(abs(imag(values)) > 1e-9) = NaN;
      if any(flag(:))
        message = sprintf('reports a failure at these parameter values (its flag is %g).', flag(1));
      else
        results(:, k) = real(values);
        continue
      end
    catch failure
      message = ['failed in Octave: ', irfmatch_describe(failure)];
    end
    if isempty(problem)
      problem = message;
    end
  end
end

function irfmatch_forget(job, context)
  evalin('base', 'clear -global; clear -variables; global M_ options_ oo_');
  for [value, name] = context.globals
    irfmatch_global(name, value);
    evalin('base', ['global ', name]);
  end
  irfmatch_put(context.variables);
  cellfun(@(name) clear('-functions', name), job.forgetting);
  if ~strcmp(pwd(), context.folder)
    cd(context.folder);
  end
end

function irfmatch_globals(context, parameters)
  global M_ options_ oo_
  M_ = context.M_;
  M_.params = parameters;
  options_ = context.options_;
  oo_ = context.oo_;
  rand('state', 0);
  randn('state', 0);
end

function [values, flag] = irfmatch_helper(job, point, ~)
  flag = 0;
  inputs = num2cell(point);
  if job.gradient
    [found{1:job.gradient}] = feval(job.name, inputs{:});
    values = irfmatch_sized(found{end}, job.outputs, 'derivatives');
  else
    [found{1:job.outputs}] = feval(job.name, inputs{:});
    if any(cellfun('numel', found) ~= 1)
      error('each of its results must be one number.');
    end
    values = cellfun(@double, found(:));
  end
end

function [values, flag] = irfmatch_steady_state(job, point, context)
  global M_ options_ oo_
  count = M_.endo_nbr;
  oo_.steady_state = point(end - count + 1:end);
  oo_.exo_steady_state = point(1:M_.exo_nbr);
  inputs = {oo_.steady_state, point(1:end - count), M_, options_};
  takes = nargin(job.name);
  gives = nargout(job.name);
  if takes == 3
    inputs{3} = M_.params;
  end
  if takes >= 0
    inputs = inputs(1:min(takes, 4));
  end
  if any(gives == [1, 2]) || any(takes == [0, 1, 2])  % before Dynare 4.6
    if job.old_names
      M_ = setfield(context.padded, 'params', M_.params);
    end
    found = {[], 0};
    [found{1:min(abs(gives), 2)}] = feval(job.name, inputs{:});
    [ys, flag] = found{:};
    parameters = M_.params;
    if isfield(M_, 'Sigma_e')
      error('it sets M_.Sigma_e. Set a parameter, and use that in the shocks block.');
    end
  else
    [ys, parameters, flag] = feval(job.name, inputs{:});
  end
  values = [];
  if ~any(flag(:))
    % Any further values belong to Dynare's auxiliary variables.
    ys = irfmatch_sized(ys(1:min(numel(ys), count)), count, 'steady-state values');
    values = [ys; irfmatch_sized(parameters, context.M_.param_nbr, 'parameters')];
  end
end

function [values, flag] = irfmatch_matching(job, point, ~)
  global M_ options_
  variables = M_.endo_nbr;
  shocks = M_.exo_nbr;
  factor = reshape(point(variables + (1:shocks^2)), shocks, shocks)';
  M_.Sigma_e = factor * factor';
  responses = reshape(point(variables + shocks^2 + 1:end), [], variables, shocks);
  [options_.irf, options_.varobs] = deal(rows(responses), job.observed);
  [~, options_.varobs_id] = ismember(job.observed', M_.endo_names);
  [values, flag] = feval(job.name, responses, M_, options_, point(1:variables));
  if ~any(flag(:)) && ~size_equal(values, responses)
    error('it must return responses of size %s, not %s.', mat2str(size(responses)), ...
          mat2str(size(values)));
  end
  values = values(:);
end

function values = irfmatch_sized(values, count, what)
  if numel(values) ~= count
    error('it returned %d %s, and the model needs %d.', numel(values), what, count);
  end
  values = double(full(values(:)));
end
