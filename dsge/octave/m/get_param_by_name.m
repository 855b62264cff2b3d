function value = get_param_by_name(name)
  % What Dynare's function of this name does, for those who have no Dynare.
  global M_
  value = M_.params(strcmp(cellstr(M_.param_names), deblank(name)));
  if isempty(value)
    error('''%s'' is not a parameter of the model.', char(name));
  end
end
