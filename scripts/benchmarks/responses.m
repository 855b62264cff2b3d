% Dynare's side of large_model.py: the responses that stoch_simul left, and the time until now.
found.seconds = cputime();
found.responses = zeros(given.horizon, M_.exo_nbr, M_.orig_endo_nbr);
for shock = 1:M_.exo_nbr
  for variable = 1:M_.orig_endo_nbr
    name = [M_.endo_names{variable} '_' M_.exo_names{shock}];
    if isfield(oo_.irfs, name)
      found.responses(:, shock, variable) = oo_.irfs.(name);
    end
  end
end
found.size = M_.endo_nbr;
