function variables = irfmatch_get(names)
  % Only names that Octave itself lists are evaluated.
  present = setdiff(evalin('base', 'who()'), {'ans'});
  if ~isempty(names)
    present = present(ismember(present, names));
  end
  variables = struct();
  for name = present(:)'
    variables.(name{1}) = evalin('base', [name{1}, ';']);
  end
end
