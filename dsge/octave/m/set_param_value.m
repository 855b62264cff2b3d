function set_param_value(name, value)
  % What Dynare's function of this name does, for those who have no Dynare.
  global M_
  get_param_by_name(name);
  M_.params(strcmp(cellstr(M_.param_names), deblank(name))) = value;
  assignin('base', deblank(char(name)), value);
end
