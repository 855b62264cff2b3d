function irfmatch_put(variables)
  for [value, name] = variables
    assignin('base', name, value);
  end
end
