function value_ = irfmatch_global(name_, value_)
  % Get or set a global variable, whose name Octave itself has listed.
  eval(['global ', name_]);
  if nargin == 2
    eval([name_, ' = value_;']);
  else
    value_ = eval(name_);
  end
end
